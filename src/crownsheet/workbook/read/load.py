"""Any supported file to grids. The format is known by the content, never by the extension."""

import struct
from collections.abc import Callable
from pathlib import Path

from ...model.errors import CrownsheetError
from .. import limits, xml
from ..anchors import anchor_alike
from ..grid import Book
from ..package import Package
from .binary.compound import SIGNATURE
from .placeholders import notice_placeholders
from .xlsx import read_xlsx

_XLS = (SIGNATURE, b"\x09\x08\x10\x00\x00\x06", b"\x09\x08\x08\x00\x00\x05")  # in its container, or bare
_BEFORE_EXCEL_5 = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise CrownsheetError("this is a folder, where a file is needed (in Python, audit_folder takes a folder)")
        if path.stat().st_size > limits.UNPACKED_BYTES // 2:
            raise CrownsheetError(f"the file is larger than the limit of {limits.UNPACKED_BYTES // 2_000_000} MB")
        return path.read_bytes()
    except FileNotFoundError:
        raise CrownsheetError("there is no such file") from None
    except OSError as error:
        raise CrownsheetError(f"the file cannot be opened ({error.strerror})") from None


def load(data: bytes, name: str = "Sheet1") -> Book:
    """`name` is what to call the sheet of a text file."""
    book = _read(data, name)
    anchor_alike(book)
    return book


def _read(data: bytes, name: str) -> Book:
    """Each reader but that of .xlsx is imported only for its own files."""
    if not data.strip():
        raise CrownsheetError("the file is empty")
    if data.startswith(_XLS):
        from .binary.xls import read_xls

        return _foreign(lambda: read_xls(data))
    if data.startswith(_BEFORE_EXCEL_5):
        raise CrownsheetError("this is in the format of Excel 4 or earlier; open it in Excel and save it as .xlsx")
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        from .delimited import read_delimited
        from .markup import is_markup, read_markup

        return _foreign(lambda: read_markup(data, name)) if is_markup(data) else read_delimited(data, name)
    package = Package(data)
    if "content.xml" in package:
        from .ods.book import read_ods

        return _foreign(lambda: read_ods(package))
    if package.main.endswith(".bin"):
        from .binary.xlsb import read_xlsb

        return _foreign(lambda: read_xlsb(package))
    if not package.main or xml.local(package.tree(package.main)) != "workbook":
        raise CrownsheetError("this is not a spreadsheet")
    try:
        return read_xlsx(package)
    except (ValueError, TypeError, AttributeError, OverflowError) as error:  # an attribute that is missing or absurd
        raise CrownsheetError(f"the file is damaged ({error})") from None


def _foreign(read: Callable[[], Book]) -> Book:
    """The readers of the other formats trust the file, and fail in these ways where it is damaged."""
    try:
        book = read()
    except (ValueError, LookupError, OverflowError, struct.error) as error:
        cause = error if type(error) is ValueError else "a record is cut short or malformed"
        raise CrownsheetError(f"the file is damaged, and cannot be read as a spreadsheet ({cause})") from None
    notice_placeholders(book)
    return book
