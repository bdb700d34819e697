from xml.etree import ElementTree

from simulator.support.notebook import html_table


def test_users_text_stays_text_in_every_part_of_a_table():
    text = '<script>alert("x")</script> & $a$'
    page = ElementTree.fromstring(
        html_table([[text, text]], title=text, header=[text], notes=[text])
    )
    assert list(page.itertext()) == [text] * 5
    assert page.find(".//script") is None


def test_numbers_are_rounded_and_the_first_cell_names_its_row():
    page = ElementTree.fromstring(
        html_table([("factor", 1.0763081), ("steps", 123456), ("x", None)])
    )
    assert [cell.text for cell in page.iter("th")] == ["factor", "steps", "x"]
    assert [cell.text for cell in page.iter("td")] == ["1.076", "123456", "–"]
