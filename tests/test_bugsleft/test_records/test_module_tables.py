"""--defects, --metrics and --changes, and the names that they use for modules. The data are made up."""

from datetime import date

import pytest

from bugsleft.errors import InputError
from bugsleft.records.module_names import match_modules
from bugsleft.records.module_tables import read_changes, read_defects, read_metrics


@pytest.mark.parametrize(
    "content",
    [
        "module,defects\nshop/café.py,3\nshop/tax.py,0\nshop/new.py,\n",
        "Audit\n\nFile;Bug count\nshop\\café.py;3\n./shop/tax.py;0\nshop/new.py;n/a\n".encode("cp1252"),
        '{"shop/café.py": {"bugs": 3}, "shop/tax.py": {"bugs": 0}, "shop/new.py": {"bugs": null}}',
    ],
)
def test_a_module_with_no_figure_is_unknown_not_zero(folder, content):
    read = read_defects(folder.write("known.csv", content), {})
    assert read.content == {"shop/café.py": 3, "shop/tax.py": 0}
    assert "1 module with no number" in read.notes[-1]


def test_volume_comes_from_the_four_counts(folder):
    (row,) = read_metrics(folder.write("m.csv", "name,n1,n2,N1,N2,LOC\na.c,3,5,4,6,9\n"), {}).content
    assert (row.module, row.volume, row.sloc, row.defects) == ("a.c", 30, 9, None)  # 10 log2 8


def test_changes_are_in_order_of_date(folder):
    table = folder.write(
        "c.csv", "Path,Commit date,Additions,Deletions\nb.py,2024-02-01,3,4\na.py,2024-01-01,1,\n"
    )
    assert read_changes(table, {}).content == ((date(2024, 1, 1), "a.py", 1), (date(2024, 2, 1), "b.py", 7))


@pytest.mark.parametrize(
    ("reader", "content", "complaint"),
    [
        (read_defects, "module,defects\na,1\na,2\n", "line 3: 'a' under 'module' is also in line 2"),
        (read_defects, "module,score\na,1\n", "--column defects=HEADER"),
        (read_metrics, "module,n1,n2,N1\na,1,2,3\n", "no column for operands"),
        (read_metrics, "module,n1,n2,N1,N2\na,9,2,3,4\n", "Are the columns swapped"),
        (read_metrics, "module,volume\na,\n", "line 2: the cell under 'volume' is empty"),
        (read_changes, "date,module,lines\n2024-01-01,a,-1\n", "line 2: '-1' under 'lines' is negative"),
    ],
)
def test_a_bad_table_is_an_error(folder, reader, content, complaint):
    with pytest.raises(InputError, match=complaint):
        reader(folder.write("table.csv", content), {})


@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("shop.cart", "src/shop/cart.py"),
        ("shop\\cart.py", "src/shop/cart.py"),
        ("cart.py", "src/shop/cart.py"),
        ("shop", "src/shop/__init__.py"),
        ("/ci/build/src/shop/cart.py", "src/shop/cart.py"),
        ("C:\\env\\Lib\\site-packages\\shop\\cart.py", "src/shop/cart.py"),
        ("utils.py", None),
        ("/env/site-packages/other/shop/cart.py", None),
        ("other/cart.py", None),
    ],
)
def test_a_name_means_exactly_one_module_or_none(name, module):
    modules = ["src/shop/__init__.py", "src/shop/cart.py", "src/shop/utils.py", "src/shop/web/utils.py"]
    assert match_modules([name], modules).get(name) == module
