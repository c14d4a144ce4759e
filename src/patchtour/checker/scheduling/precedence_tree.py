"""A branch tree for the order of one line, in which some rows rest on the precedences.

The line is a cycle through the jobs and one more node, which stands for its start and its end. A precedence
cut says that some arc leads from its tails to its heads. Each tail has one arc, so fewer arcs than there are
tails lead from them to anywhere else. Times and lateness are left out, which can only lower the bound.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.branch_and_cut.tree import tree_bound
from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheduling.crossings import passages
from patchtour.checker.scheduling.questions import Question
from patchtour.checker.scheduling.windows import closure, may_follow
from patchtour.model.certificates.matrix import BranchTree
from patchtour.model.certificates.scheduling import PrecedenceTree
from patchtour.model.numbers import FORBIDDEN, Ints


class _LineAsCycle(NamedTuple):
    size: int
    weights: Ints
    visits: Ints


def refute_by_tree(question: Question, certificate: PrecedenceTree) -> None:
    """Raise unless every order that keeps the precedences costs at least the question's cutoff."""
    if not isinstance(tree := certificate.inner, BranchTree):
        raise Rejected("the certificate holds no tree")
    require(question.lines == 1 and question.cost_leads, "the certificate is about the cost of one line")
    nodes, before = question.size + 1, closure(question.before)
    families = integers(tree.families, "families", 0, nodes - 1, nodes)
    require((families == np.arange(nodes)).all(), "the tree merges jobs")
    rows = integers(certificate.cut_rows, "cuts' rows", 0, FORBIDDEN)
    cuts = passages(before, certificate.cut_sets, certificate.cut_ends, len(rows))
    line = _LineAsCycle(
        nodes, np.where(may_follow(before), question.cost[0], FORBIDDEN), np.ones(nodes, dtype=np.int64)
    )
    bound = tree_bound(line, tree, zip(rows.tolist(), cuts.tails, cuts.heads, strict=True))
    require(bound >= question.cutoff[0], "the tree leaves room for a cheaper plan")
