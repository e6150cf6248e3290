"""Tables of forces as other programs export them. Expected values are the cells, converted by hand."""

import unicodedata

import openpyxl
import pytest
from pytest import approx

from opsbridge import InputError
from opsbridge.postproc.given import read_sections

BEAM = {
    "materials": {"c": {"type": "concrete", "fc": 35}},
    "sections": {"Dầm": {"parts": [{"material": "c", "b": 400, "h": 900}]}},
}
PLAIN = "name,section,state,N (kN),M (kN·m)\nTổ hợp,Dầm,strength,-120.5,1860.25\n"


@pytest.fixture
def read(tmp_path):
    def demands(content, **keys):
        path = tmp_path / "nội lực.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sections(BEAM | {"demand_table": keys}, path).demands

    return demands


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("ổ", "ô\u0309").replace("ợ", "ơ\u0323").replace("ầ", "â\u0300").encode("cp1258"),
        unicodedata.normalize("NFD", PLAIN),
        "sep=;\nNội lực (kN);;\n\nTên;Mặt cắt;STATE;n [KN];m, KN.M\n;;;;\nTổ hợp;DẦM;Strength I;−120,5;1.860,25\n",
        'name,state,N,M,Remarks\nText,Text,N,N-mm,\nTổ hợp,strength,-120500,"1,860,250,000",see sheet 2\n',
        ",name,state,N_kN,M_kNm\n0,Tổ hợp,strength,-120.5,1860.25\n",
    ],
    ids=["plain", "bom", "utf-16", "cp1258", "decomposed", "vietnamese excel", "unit row", "data frame"],
)
def test_each_form_gives_the_same_demand(read, content):
    (demand,) = read(content, positive_N="tension")
    assert (demand.name, demand.section, demand.state) == ("Tổ hợp", "Dầm", "strength")
    assert (demand.N, demand.M) == approx((-120.5e3, 1860.25e6))


def test_a_csi_table_needs_its_columns_named(read):
    table = (
        "TABLE: Element Forces - Frames\nFrame,Station,OutputCase,CaseType,P,V2,V3,T,M2,M3\n"
        "Text,m,Text,Text,Tonf,Tonf,Tonf,Tonf-m,Tonf-m,Tonf-m\n12,1.5,STR1,Combination,-10,-2,0,0,0,30\n"
    )
    with pytest.raises(InputError, match=r'CSI.*M = "M3", V = "-V2"'):
        read(table, state="strength")
    columns = {"N": "P", "M": "M3", "V": "-V2", "Mz": "M2", "Vy": "V3"}
    (demand,) = read(table, state="strength", columns=columns, positive_N="tension")
    assert (demand.name, demand.member, demand.x) == ("STR1", "12", 1500)
    assert (demand.N, demand.V, demand.M) == approx((-98_066.5, 19_613.3, 30 * 9806.65e3))


def test_a_midas_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "forces.xlsx"
    book.active.append(["Project"])
    page = book.create_sheet("Beam Force")
    page.append([None, "Elem", "Load", "Part", "Axial (kN)", "Shear-y (kN)", "Moment-y (kN*m)"])
    page.append([None, 7, "cLCB1(max)", "I[7]", 250, 3, "12.5"])
    book.save(path)
    keys = {"state": "strength", "columns": {"N": "Axial", "M": "Moment-y"}, "ignore": ["Shear-y"]}
    with pytest.raises(InputError, match="several sheets"):
        read_sections(BEAM | {"demand_table": keys}, path)
    keys |= {"sheet": "beam force", "positive_N": "compression"}
    (demand,) = read_sections(BEAM | {"demand_table": keys}, path).demands
    assert (demand.member, demand.arrangement, demand.N, demand.M, demand.Vy) == ("7", "I[7]", -250e3, 12.5e6, 0)


@pytest.mark.parametrize(("decimal", "moment"), [(".", 1860e6), (",", 1.86e6)])
def test_keys_settle_the_decimal_mark_and_the_unit(read, decimal, moment):
    (demand,) = read("name;M\na;1,860\n", state="strength", decimal=decimal, units={"M": "kNm"})
    assert demand.M == approx(moment)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('name,M (kNm)\na,"1,860"\n', "decimal mark or a thousands mark"),
        ("name;M (kNm)\na;1.860\n", "decimal mark or a thousands mark"),
        ("name;M (kNm)\na;1.5\nb;2,5\n", "different decimal marks"),
        ("name,M (kNm)\na,1,5\n", "row 2: '5' is under no title"),
        ("name,M\na,15\n", "'M': has no unit"),
        ("name,M (kN)\na,15\n", "not a unit of moment"),
        ("name,M (kNm/m)\na,15\n", "not a unit of moment"),
        ("name,M (kNm)\n,T.m\na,15\n", "another unit"),
        ("name,N (kN)\na,15\n", "positive_N"),
        ("name,Mz (kNm)\na,15\n", "plane of bending"),
        ("name,M (kNm),Q\na,15,80\n", "not known what 'Q'"),
        ("name,-M (kNm)\na,15\n", "not known what '-M'"),
        ("name,M (kNm),M (Tm)\na,15,1.5\n", "both give M"),
        ("name,M (kNm),M min (kNm)\na,15,-90\n", "row 2: M_min: is for fatigue"),
        ("name,M (kNm),V (kN)\na,,3\nb,#REF!,3\n", r"(?s)row 2: M \(kNm\): is empty.*row 3.*not a number"),
        ("name,M (kNm)\na,1e999\n", "row 2: M"),
        ("name,section,M (kNm)\na,Dam 2,1\n", "row 2: section: 'Dam 2' is not under"),
        ("name,state,M (kNm)\na,service,1\n", "is set too"),
        ("name,M (kNm)\n", "no rows"),
        ("1,2\n3,4\n", "no header"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0", "old or protected"),
    ],
)
def test_what_is_ambiguous_or_wrong_gets_a_message(read, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content, state="strength")
    assert "nội lực.csv" in str(caught.value)
