"""Tables give the same numbers however they were saved, or a message with the line."""

import pytest

from flowctl.errors import InputError
from flowctl.text import textfiles

PLAIN = "p_MPa,t_C\n0.25,-20\n1.125,5.5\n"
SEMICOLONS = "p_MPa;t_C\n0,25;-20\n1,125;5,5\n"
TITLED = "Замер, линия 1\n\n" + SEMICOLONS


def read(tmp_path, content, **options):
    path = tmp_path / "points.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    rows = textfiles.read_table(path, ["p_MPa", "t_C"], ["rh"], **options)
    return [(row.number("p_MPa"), row.number("t_C")) for row in rows]


SAVED = {
    "bom": PLAIN.encode("utf-8-sig"),
    "utf16": TITLED.encode("utf-16"),
    "utf16 without a mark": TITLED.encode("utf-16-le"),
    "utf16 big-endian": TITLED.encode("utf-16-be"),
    "windows-1251": TITLED.encode("cp1251"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "excel hint": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "spaces": "p_MPa   t_C\n 0.25  -20\n1.125  5.5 \n",
    "upper case": PLAIN.upper(),
    "russian headings": SEMICOLONS.replace("p_MPa;t_C", "Р, МПа;Т, °С"),
    "title naming the columns": "Points of p_MPa and t_C\n" + PLAIN,
    "empty rows": "\n;;\n" + SEMICOLONS.replace("\n", ";\n;;\n\n"),
    "quoted commas": 'p_MPa,t_C\n"0,25",-20\n"1,125","5,5"\n',
    "other columns": "note,t_C,p_MPa\na,−20,2.5E-1\n# remark\nb, 5.5 ,1.125",
    "two files joined": "p_MPa,t_C\n0.25,-20\n\ufeffp_MPa,t_C\n1.125,5.5\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    assert read(tmp_path, SAVED[form]) == [(0.25, -20), (1.125, 5.5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p_MPa,t_C\n0,25,20\n", "line 2: has 3 values under 2 headings; with decimal commas"),
        ("p_MPa,t_C,rh\n\n0.2,,5\n", "line 3: t_C is empty"),
        ("title\np_MPa,t_C\n0.2,warm\n", 'line 3: t_C = "warm" is not a number'),
        ("p_MPa,t_C\n#DIV/0!,1\n1,2\n", 'line 2: p_MPa = "#DIV/0!" is not a number'),
        ("p_MPa;t_C\n#Н/Д;1\n1;2\n", "line 2: p_MPa .* is not a number"),
        ("p_MPa,t_C\nnan,1\n", "line 2: p_MPa .* is not a number"),
        ('p_MPa,t_C\n"1,234",20.5\n', "line 2: .* may be 1234 or a fraction"),
        ("p_MPa;t_C\n1.234;20,5\n", "line 2: .* may be 1234 or a fraction"),
        ("p,t_C\n200,20\n", "line 1: .* lacks p_MPa"),
        ("p_MPa,t_C,P_MPA\n1,2,3\n", "two columns p_MPa"),
        ("0.2,20\n", "no header line; it needs the columns p_MPa, t_C"),
        ("", "no header line"),
        ("p_MPa,t_C\n", "no rows"),
        ('p_MPa,t_C,note\n1,2,"open\n3,4,x\n', "line 2: .*quote"),
        (b"PK\x03\x04rest", "save it as CSV"),
        (bytes(range(256)) * 2 + b"\x01", "is not text"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(InputError, match=f"points.csv: .*{message}"):
        read(tmp_path, content)


def test_an_unknown_column_other_than_remarks_can_be_refused(tmp_path):
    assert read(tmp_path, "p_MPa,t_C,Remarks\n1,2,ok\n", refuse_unknown=True) == [(1, 2)]
    with pytest.raises(InputError, match=r'unknown column "rhh"; did you mean rh\?'):
        read(tmp_path, "p_MPa,t_C,rhh\n1,2,3\n", refuse_unknown=True)


def test_limits_on_size_are_stated(tmp_path):
    with pytest.raises(InputError, match="limit of 1 rows"):
        read(tmp_path, PLAIN, most_rows=1)
    with pytest.raises(InputError, match="limit of 20000 kB"):
        read(tmp_path, b"1" * (textfiles.MOST_BYTES + 1))


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        textfiles.read_text(tmp_path / "absent.csv")
