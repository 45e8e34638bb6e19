import pytest

import crownsheet
from crownsheet.workbook.read.delimited import decode


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("cp1252", "Chantier;Portée (m);Épaisseur;Pendage (°);Densité t/m³;Stützweite;Caserón"),
        ("cp1252", "Dip (°);Area m²"),
        ("cp1250", "Úsek;Rozpětí (m);Tloušťka nadloží;Délka;Głębokość"),
        ("cp1254", "Açıklık (m);Kalınlık;Eğim;Yoğunluk"),
        ("cp1251", "Станция;Пролёт (м);Толщина целика;Длина"),
        ("cp1253", "Σταθμός;Άνοιγμα;Πάχος βράχου;Μήκος"),
        ("cp932", "駅名,スパン,土被り厚さ,長さ"),
        ("cp949", "정거장,폭,암반 두께,길이"),
        ("gbk", "车站,开挖跨度,覆岩厚度,长度,倾角,岩石比重"),
        ("cp950", "車站,開挖跨度,覆岩厚度,長度,傾角"),
    ],
)
def test_a_code_page_is_known_by_its_words(codec, text):
    remarks = []
    assert decode(f"{text}\n1;2".encode(codec), remarks) == f"{text}\n1;2"
    assert "not UTF-8" in remarks[0]


def test_read_says_that_a_code_page_was_guessed(tmp_path):
    path = tmp_path / "log.csv"
    path.write_bytes("Borehole,RQD,Jn,Jr,Ja,Jw,SRF,Q\nTúnel São José,90,9,2,1,1,2.5,8\n".encode("cp1252"))
    assert any("not UTF-8" in remark for remark in crownsheet.read(path).attrs["remarks"])
