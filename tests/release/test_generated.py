import symderiv


def test_generated_is_up_to_date(checkout):
    built = symderiv.build(out=checkout / "generated", check=True, timeout=600)
    assert [result for result in built.results if not result.passed] == []
    assert built.stale == (), "run `make build`, and commit generated/"
