// The rows or the columns of a sheet: where each lies, in pixels. They count from 1, and one of size 0 is left out.

export class Axis {
  #ends;

  /** `runs` are pairs of a size and how many times it repeats. */
  constructor(runs) {
    this.count = runs.reduce((sum, [, times]) => sum + times, 0);
    this.#ends = new Float64Array(this.count + 1);
    let number = 0;
    for (const [size, times] of runs) {
      for (let n = 0; n < times; n++, number++) this.#ends[number + 1] = this.#ends[number] + size;
    }
    this.length = this.#ends[this.count];
  }

  start(number) {
    return this.#ends[Math.min(number - 1, this.count)];
  }

  end(number) {
    return this.#ends[Math.min(number, this.count)];
  }

  size(number) {
    return this.end(number) - this.start(number);
  }

  /** The one that holds a pixel; or the nearest, for a pixel outside. */
  at(pixel) {
    const inside = Math.min(Math.max(pixel, 0), this.length - 1);
    let [low, high] = [1, this.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#ends[middle] > inside) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  between(firstPixel, lastPixel) {
    const numbers = [this.at(firstPixel)];
    const last = this.at(lastPixel);
    while (numbers.at(-1) < last) numbers.push(this.at(this.end(numbers.at(-1))));
    return numbers;
  }
}
