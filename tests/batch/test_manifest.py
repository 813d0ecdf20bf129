import pytest
from support.batches import report_of

from gpumorph.batch.manifest import Row, read_manifest
from gpumorph.batch.planning import plan, share_out
from gpumorph.batch.report import write_report
from gpumorph.batch.running import Batch
from gpumorph.batch.task import Outcome, Settings, make_task
from gpumorph.errors import InputError, MorphError, MorphWarning

CLEAN = 'a,b,output,t,set\n"Zoë (1), left.png",#2.png,out/x.png,0.25,a=1.5 b=2\n'
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "legacy": CLEAN.encode("cp1252"),
    "r": '"","a","b","output","t","set","size"\n"1","Zoë (1), left.png","#2.png","out/x.png",'
    '0.25,"a=1.5 b=2",NA'.encode(),
    "title": f"Study 2, pairs\n\n,,,,\n{CLEAN},,,,\n# done\n".encode(),
    "german": "sep=;\nA;B;Output;T;Set\n"
    "Zoë (1), left.png;#2.png;out\\x.png;0,25;a=1,5 b=2".encode(),
    "tabs": "At\tOut\tImage B\timage_a\tParams\n25%\tout/x.png\t#2.png\tZoë (1), left.png\t"
    "a = 1.5; b=2".encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_manifests_as_spreadsheets_save_them(tmp_path, form):
    (tmp_path / "m.csv").write_bytes(SAVED[form])
    (row,) = read_manifest(tmp_path / "m.csv")
    task = make_task(row, tmp_path)
    assert task.pairing.images == (str(tmp_path / "Zoë (1), left.png"), str(tmp_path / "#2.png"))
    assert (task.output, task.t) == (tmp_path / "out" / "x.png", 0.25)
    assert task.pairing.parameters == (("a", "1.5"), ("b", "2"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "no column 'output'"),
        ("a,b,output\n", "no rows"),
        ("a,b,output,out\n1,2,3,4", "two columns give 'output'"),
        ('a,b,output\n1,2,"3\n4,5,6', "line 2: a quotation mark is never closed"),
        ("a,b,output,t\n1,2,3,0,5", "5 cells, but the header has 4"),
        ("a,b,output\n1,,3", "'b' is empty"),
        ("a,b,output,t\n1,2,3,half", "must be a number"),
        ("a;b;output;frames\n1;2;3;1.000", "could be 1000"),
        ("a,b,output,features_a\n1,2,3,4", "both, or neither"),
        ("a,b,output,set\n1,2,3,b", "KEY=VALUE"),
        ("a,b,output,p,set\n1,2,3,1,p=2", "given twice"),
    ],
)
def test_what_is_unclear_is_named(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        make_task(read_manifest(tmp_path / "m.csv")[0], tmp_path)


def test_a_misspelt_column_is_pointed_out(manifest):
    with pytest.warns(MorphWarning, match="Did you mean 'method'"):
        read_manifest(manifest("output,methd", "x.png,lines"))


def test_outputs_that_clash_fail_even_when_forced(manifest, folder):
    (folder / "link.png").hardlink_to(folder / "b.png")
    outputs = ["x.png", "sub/../x.png", "a.png", "link.png", "%d.png", "3.png", "new.png", "ok.png"]
    path = manifest("output", *outputs)
    path.write_text(path.read_text() + "\nnew.png,,,,bad.png")
    tasks, failed = plan(read_manifest(path), path, folder / "r.csv", Settings(force=True))
    assert [task.output.name for task in tasks] == ["ok.png"]
    assert "Line 3 writes" in failed[0].message
    assert [each.line for each in failed if "is an input" in each.message] == [4, 5, 8]


def test_rows_of_a_pair_go_to_one_worker(tmp_path):
    cells = [{"a": a, "b": b, "output": "o"} for _ in range(5) for a in "pq" for b in "xyz"]
    tasks = [make_task(Row(line, each), tmp_path) for line, each in enumerate(cells)]
    shares = share_out(tasks, 2)
    assert sorted(task.line for share in shares for task in share) == list(range(30))
    assert sum(len({task.pairing for task in share}) for share in shares) == 6
    assert [len(share) for share in share_out(tasks[::6], 2)] == [3, 2]


def test_text_stays_text_in_the_report(tmp_path):
    rows = [Row(2, {"a": "=1+1", "b": "x;@SUM(1)", "output": "\x1b[2J-1.png"}), Row(3, {"a": "ü"})]
    write_report(tmp_path / "m.report.csv", rows, {2: Outcome(2, "failed", "-2\n+3")})
    first, second = report_of(tmp_path)
    shown = [first[name] for name in ("a", "b", "output", "message")]
    assert shown == ["'=1+1", "x;'@SUM(1)", "\\x1b[2J-1.png", "'-2 +3"]
    assert (second["a"], second["status"]) == ("ü", "not run")


def test_the_report_replaces_no_other_file(manifest, folder):
    path = manifest("output", "x.png")
    (folder / "results.csv").write_text("precious")
    for report in (path, folder / "a.txt", folder / "results.csv"):
        with pytest.raises(MorphError, match=r"is an input|is no report"):
            Batch(path, Settings(force=True), report)
