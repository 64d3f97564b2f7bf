"""A job that is left on a cluster gives later what it would have given at once."""


def test_attach_writes_the_files_that_run_would_have(desk, make_cluster):
    cluster = make_cluster("democratic", 2, 1)
    desk.write("ward.csv", "x\n4\n")
    desk.write("model.flex", 'import "clinic.flex"\nresult("x", table("ward" # ".csv")[1].x)')
    flags = ["--sweep", "doctors=2,3", "--precision", "stay.mean=8%", "--reps", 200, "--trace"]
    desk.run("model.flex", *flags, "--out", "local")
    job = cluster.detach(desk.folder / "model.flex", *flags)
    for folder in "first", "again":
        cluster.run("attach", job, "--out", desk.folder / folder)
        for name, contents in desk.files("local").items():
            found = desk.files(folder)[name]
            # The report's footer, like run.json, has the command as it was typed.
            assert (
                name == "run.json" or found.split(b"<footer>")[0] == contents.split(b"<footer>")[0]
            )
    refused = cluster.run("attach", job, "--sample", 5, "--out", desk.folder / "no", status=2)
    assert "without --sample" in refused.stderr
