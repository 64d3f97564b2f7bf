"""The Cluster view, in Chromium, against real daemons."""

import re
import signal

import pytest
from playwright.sync_api import expect

from tests.harness.browser import PHONE, faint_texts

MODEL = 'for i in 1 to 1000 do hold 1\ntally("x", uniform(0, 1))\n'


def links(page, kind):
    found = page.locator(f"#cluster-view .drawing .link.{kind}")
    return set(found.evaluate_all("links => links.map(link => link.dataset.link)"))


def links_in(report):
    """What the drawing should have, from `flexm status`."""
    rings, sons = set(), set()
    for loop in report["loops"]:
        members = loop["members"]
        if len(members) > 1:
            rings |= {f"{a} {b}" for a, b in zip(members, members[1:] + members[:1], strict=True)}
        if loop["parent"]:
            sons |= {f"{loop['parent']} {member}" for member in members}
    return rings, sons


@pytest.mark.parametrize(
    ("topology", "size", "bridges"),
    [
        ("democratic", 4, {"n1 n3"}),
        ("hierarchical", 5, {"n1 n5", "n4 n5", "n5 n3"}),
        ("tetrahedral", 5, {"n4 n3"}),
    ],
)
def test_a_dead_node_is_bridged_and_comes_back(serve, visit, make_cluster, topology, size, bridges):
    cluster = make_cluster(topology, size)
    page = visit(serve("--cluster", cluster.file, source=MODEL), "cluster")
    expect(page.locator(".drawing .node")).to_have_count(size)
    whole = links_in(cluster.report())
    assert (links(page, "loop"), links(page, "son")) == whole

    cluster.kill("n2")
    expect(page.get_by_role("img", name="n2: bridged over")).to_be_visible()
    expect(page.get_by_role("row", name="n2")).to_contain_text("down, bridged over")
    expect(page.get_by_role("log", name="Events")).to_contain_text("The loops pass n2 by")
    assert (links(page, "loop"), links(page, "son")) == links_in(cluster.report())
    assert links(page, "bridge") >= bridges

    page.set_viewport_size(PHONE)
    cluster.start("n2")
    expect(page.get_by_role("img", name="n2: 0 of 1 busy")).to_be_visible()
    expect(page.locator(".drawing .bridge")).to_have_count(0)
    assert (links(page, "loop"), links(page, "son")) == whole
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_an_experiment_shows_as_notices_and_load(serve, visit, make_cluster):
    cluster = make_cluster()
    server = serve("--cluster", cluster.file, source="while true do hold 1\n")
    page = visit(server, "cluster")
    expect(page.get_by_role("img", name="0 of 1 busy")).to_have_count(3)
    # A dot is soon gone, so each is noted as it appears.
    page.evaluate(
        """() => new MutationObserver(() => {
             if (document.querySelector(".drawing .notice-dot")) document.body.dataset.seen = "yes";
           }).observe(document.body, { childList: true, subtree: true })"""
    )
    page.get_by_role("link", name="Experiment").click()
    expect(page.get_by_label("The cluster", exact=True)).to_be_checked()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator(".tally")).to_contain_text("on the cluster")
    page.get_by_role("link", name="Cluster").click()
    expect(page.get_by_role("img", name="1 of 1 busy")).to_have_count(3)
    expect(page.locator("body")).to_have_attribute("data-seen", "yes")
    server.post("/api/experiment/cancel", id=1)
    expect(page.get_by_role("img", name="0 of 1 busy")).to_have_count(3)


def test_a_frozen_node_is_bridged(serve, visit, make_cluster):
    cluster = make_cluster()
    page = visit(serve("--cluster", cluster.file, source=MODEL), "cluster")
    expect(page.get_by_role("img", name="0 of 1 busy")).to_have_count(3)
    cluster.send(signal.SIGSTOP, "n3")
    expect(page.get_by_role("row", name="n3")).to_contain_text("bridged overit does not answer")
    cluster.send(signal.SIGCONT, "n3")
    expect(page.get_by_role("img", name="0 of 1 busy")).to_have_count(3)


def test_a_silent_cluster_and_a_broken_file_are_explained(serve, visit, make_cluster):
    cluster = make_cluster(size=1, start=False)
    page = visit(serve("--cluster", cluster.file, source=MODEL), "cluster")
    alert = page.locator("#cluster-view").get_by_role("alert")
    expect(alert).to_contain_text("flexm up")
    cluster.edit("democratic", "<b>")
    expect(alert).to_contain_text("unknown topology '<b>'")
    cluster.edit("<b>", "democratic")
    cluster.start()
    expect(page.get_by_role("img", name="n1: 0 of 1 busy")).to_be_visible()
    expect(alert).to_be_hidden()


def test_without_a_cluster_there_is_a_recipe_and_an_example_to_try(serve, visit):
    page = visit(serve(source=MODEL), "cluster")
    node = page.get_by_role("switch", name="n3:")
    node.press("Space")
    expect(node).not_to_be_checked()
    expect(node).to_be_focused()
    assert links(page, "bridge") == {"n2 n4"}
    page.get_by_label("Topology").select_option("tetrahedral")
    expect(page.get_by_role("switch", checked=True)).to_have_count(10)
    expect(page.get_by_text("flexm init lab --topology tetrahedral --nodes 10")).to_be_visible()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_both_views_can_be_read(serve, visit, make_cluster, scheme):
    cluster = make_cluster()
    server = serve("--cluster", cluster.file, source=f"param size <- 1\n{MODEL}")
    server.post("/api/experiment/run", reps=5, sweeps=["size=1,2"], local=True)
    cluster.kill("n3")
    page = visit(server, "experiment", color_scheme=scheme)
    for view, sign in (("Experiment", "Open the report"), ("Cluster", "down, bridged over")):
        page.get_by_role("link", name=view, exact=True).click()
        expect(page.get_by_text(sign)).to_be_visible()
        assert faint_texts(page) == []
        for role in ("button", "link", "textbox", "spinbutton", "radio", "combobox"):
            named = page.get_by_role(role, name=re.compile(r"\w"))
            assert named.count() == page.get_by_role(role).count()
