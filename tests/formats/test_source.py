import pytest

from mcp_ilp import InputError, read
from mcp_ilp.formats.lists.equations import apply_lists

TEXT = "from;to;km\r\nKöln;Bonn;1\xa0200,5\r\nBonn;Šiauliai;2\r\n"


def test_what_is_not_utf_8_is_read_as_windows_1252_with_a_note(save):
    system = read(save(TEXT.encode("cp1252")))
    assert system.equations == ["Köln", "Bonn", "Šiauliai"]
    assert "Windows-1252" in system.notes[-1]
    assert "--encoding" in system.notes[-1]
    assert apply_lists(system, f"@{save('Köln'.encode('cp1252'), 'list')}", None).forbidden == [
        "Köln"
    ]
    assert "1252" not in " ".join(read(save(TEXT.encode("cp1252")), encoding="cp1252").notes)


@pytest.mark.parametrize(
    "content",
    [
        "from,to\nKöln,a\n".encode() + "a,Köln\n".encode("cp1252"),  # one name would become two
        "from,to\ná,b\nb,aá\n".encode("cp850"),  # its á is a space in Windows-1252
        "from|to\nポ|b\nb|c\n".encode("shift_jis").replace(b"|b", b"b"),  # its second byte is a bar
        b"\xef\xbb\xbffrom,to\nb,caf\xe9\n",  # the mark says UTF-8
    ],
)
def test_unless_that_could_change_the_structure(save, content):
    with pytest.raises(InputError, match=r"is not UTF-8; .*--encoding"):
        read(save(content))


def test_xml_is_read_in_the_encoding_that_it_declares(save):
    text = '<?xml version="1.0" encoding="koi8-r"?>'
    text += '<graphml><graph><node id="насос"/></graph></graphml>'
    system = read(save(text.encode("koi8-r")))
    assert (system.equations, len(system.notes)) == (["насос"], 1)
