from jmabus.text.layout import PAGE_WIDTH, flowed, headed, table, width


def test_a_full_width_character_takes_two_cells():
    assert [width(text) for text in ("abc", "岩手県", "１０ｍ", "ｱ", "か\u3099")] == [3, 6, 6, 1, 2]


def test_columns_line_up_across_widths():
    assert table([("岩手沖90km", "1m"), "＜見出しは列の幅に数えない＞", ("  宮古", "10m")]) == [
        "岩手沖90km  1m",
        "＜見出しは列の幅に数えない＞",
        "  宮古      10m",
    ]


def test_a_cell_cannot_start_a_line_of_its_own():
    assert table([("宮古\n大津波警報", "1m")]) == ["宮古 大津波警報  1m"]


def test_an_empty_column_loses_its_heading():
    assert headed(("地点", "備考", "高さ"), [("宮古", None, "1m")]) == ["地点  高さ", "宮古  1m"]
    assert headed(("地点",), []) == []


def test_a_list_hangs_from_its_label_and_breaks_between_items():
    towns = [f"見本町{number}" for number in range(30)]
    first, *rest = lines = flowed(towns, "震度4", by=" ")
    assert first.startswith("震度4  見本町0 ")
    assert rest
    assert all(line.startswith("       見本町") for line in rest)
    assert max(map(width, lines)) <= PAGE_WIDTH
    assert " ".join(lines).split() == ["震度4", *towns]
