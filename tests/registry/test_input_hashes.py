import windpm


def test_inputs_of_the_same_name_each_keep_their_hash(tmp_path):
    texts = {"turbines": "turbine,duration,cost\nA,1,5\n", "periods": "period\n1\n2\n"}
    for name, text in texts.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "2027.csv").write_text(text)
    keys = "".join(f"{name} = '{tmp_path / name / '2027.csv'}'\n" for name in texts)
    (tmp_path / "farm").mkdir()
    (tmp_path / "farm" / "windpm.toml").write_text(f"[farm]\n{keys}[[objective]]\nuse = 'cost'\n")
    before = windpm.load(tmp_path / "farm").inputs
    (tmp_path / "turbines" / "2027.csv").write_text("turbine,duration,cost\nA,1,9\n")
    after = windpm.load(tmp_path / "farm").inputs

    assert list(after) == ["windpm.toml", "2027.csv", "2027.csv (2)"]
    assert [name for name in after if after[name] != before[name]] == ["2027.csv"]
