import pytest

from bugsleft.api.count import count
from bugsleft.assessment.e0_setting import load_e0_setting
from bugsleft.assessment.module_counts import count_project
from bugsleft.errors import InputError
from bugsleft.project import open_project


def write(folder, *names):
    for name in names:
        folder.write(name, "a = 1\n")


def names(*paths, **settings):
    return [module.module for module in count(paths, cache=False, **settings).modules]


def test_what_is_not_the_projects_own_is_left_out_and_counted(folder):
    kept = ["app/build/steps.py", "app/test/client.py", "main.py"]
    tests = ["app/test_a.py", "conftest.py", "tests/helpers.py"]
    write(folder, *kept, *tests, ".tox/a.py", "build/lib/a.py", "py311/lib/a.py", "py311/pyvenv.cfg")
    assert names() == kept
    assert count().left_out == 6
    assert names(include_tests=True) == sorted(kept + tests)


def test_a_package_may_be_called_build(folder):
    write(folder, "build/__init__.py")
    assert names() == ["build/__init__.py"]


def test_ignore_files_agree_with_git(repo):
    write(repo, "tracked_gen.py")
    repo.commit()
    repo.write(".gitignore", "*_gen.py\n!keep_gen.py\n/top.py\nout/\n")
    repo.write("a/.gitignore", "local.py\n!b_gen.py\n")
    repo.write(".git/info/exclude", "mine.py\n")
    write(repo, "x_gen.py", "keep_gen.py", "top.py", "local.py", "mine.py", "out/m.py", "a/top.py")
    write(repo, "a/local.py", "a/b_gen.py", "a/b/local.py", "a/b/out/m.py", "a/b/c/m.py", "a/b/c/x_gen.py")
    assert names() == sorted(repo.git("ls-files", "-co", "--exclude-standard", "*.py").split())


def test_a_named_folder_is_analysed_inside_an_ignored_one(repo):
    repo.write(".gitignore", "vendor/\n")
    write(repo, "m.py", "vendor/lib/a.py", ".venv/site-packages/lib/b.py", "tests/test_c.py")
    assert names() == ["m.py"]
    assert names("vendor/lib", ".venv/site-packages/lib") == [
        ".venv/site-packages/lib/b.py",
        "vendor/lib/a.py",
    ]
    assert names("tests") == ["tests/test_c.py"]


def test_exclusions_hold_for_files_passed_by_name(repo):
    repo.write("pyproject.toml", '[tool.bugsleft]\nexclude = ["migrations/"]\n')
    repo.write(".gitignore", "ignored.py\n")
    files = "m.py", "app/migrations/one.py", "ignored.py", "top.py", "app/top.py"
    write(repo, *files)
    assert names(*files, exclude=["./top.py"]) == ["app/top.py", "m.py"]


@pytest.mark.parametrize("pattern", ["gen", "/app/gen/", "**/g?n/*.py", "app/**", "[a-c]pp", "*_pb2.py "])
def test_exclude_takes_gitignore_patterns(folder, pattern):
    write(folder, "app/gen/x_pb2.py", "general.py")
    assert names(exclude=[pattern]) == ["general.py"]


def test_a_malformed_pattern_is_named(folder):
    write(folder, "m.py")
    with pytest.raises(InputError, match=r"exclude: 'old.*' is not a \.gitignore-style pattern"):
        names(exclude=["old\\"])


def test_a_negated_pattern_takes_a_default_back(folder):
    write(folder, "docs/conf.py", "m.py")
    assert names(exclude=["!docs/"]) == ["docs/conf.py", "m.py"]


def test_links_are_not_followed(folder):
    write(folder, "app/m.py")
    (folder.path / "app/loop").symlink_to("..")
    (folder.path / "again.py").symlink_to("app/m.py")
    (folder.path / "self.py").symlink_to("self.py")
    assert names() == ["app/m.py"]
    assert count().warnings == ("self.py: this link leads nowhere, and is left out",)


@pytest.mark.parametrize(
    ("files", "path", "message"),
    [([], ".", "no source"), (["test_a.py"], ".", "--include-tests"), ([], "gone", "no such file")],
)
def test_nothing_to_analyse_is_an_error(folder, files, path, message):
    write(folder, *files)
    with pytest.raises(InputError, match=message):
        count(path)


def test_a_revision_is_counted_without_a_checkout(repo):
    repo.write("app/old.py", "a = 1 + 2\n")
    write(repo, "tests/test_old.py")
    first = repo.commit()
    repo.git("mv", "app/old.py", "app/new.py")
    repo.commit()
    project = open_project()._replace(revision=first)
    [module] = count_project(project.source, load_e0_setting(project.e0_options)).modules
    assert (module.module, module.operators, module.operands) == ("app/old.py", 2, 3)
