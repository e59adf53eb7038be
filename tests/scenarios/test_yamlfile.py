import pytest

from sunworth import notes
from sunworth.errors import InputError
from sunworth.scenarios import yamlfile

BOMB = "a0: &a0 [1, 2]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30))


def read(tmp_path, content):
    (tmp_path / "s.yaml").write_bytes(content)
    with notes.collect():
        return yamlfile.read(tmp_path / "s.yaml", "s.yaml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_a_scenario_saved_by_windows(tmp_path, encoding):
    text = "name: Köln\r\nsizes: &sizes [1,2,10]\r\nsweep:\r\n  kwp: *sizes\r\n"
    data, lines = read(tmp_path, text.encode(encoding))
    assert data == {"name": "Köln", "sizes": [1, 2, 10], "sweep": {"kwp": [1, 2, 10]}}
    assert lines["sweep.kwp"] == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("buy: {eur_per_kwh: 0,30}", ":1: 0,30 looks like a decimal comma. Write 0.30"),
        ("a: 1\nkwp: [2,5, 7,5]", ":2: 2,5 looks like a decimal comma"),
        ("a:\n\tb: 1", ":2: .* not tabs"),
        ('file: "C:\\Users\\meter.csv"', "Windows path"),
        (BOMB, "with aliases expanded"),
        ("a: &a [*a]", "refers to itself"),
        ("a: " + "[" * 5000, "nested more than 40 deep"),
        ("".join(" " * n + "a:\n" for n in range(50)), ":41: nested more than 40 deep"),
        ("#" * 2**21, "too large for a scenario"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text.encode())
