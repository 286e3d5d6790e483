"""The paper's algorithms without pruning, and brute force, as independent checks of the search."""

from itertools import permutations

import numpy as np
import pynauty

from helpers.matrices import closure, dephase


def brute_force_group(H):
    n, target = len(H), dephase(H)
    columns = np.array(list(permutations(range(n))))
    found = set()
    for p in permutations(range(n)):
        stack = H[list(p)][:, columns].transpose(1, 0, 2)
        dephased = stack * stack[:, :1, :1] / stack[:, :1] / stack[:, :, :1]
        found |= {(p, tuple(q)) for q in columns[np.abs(dephased - target).max(axis=(1, 2)) < 1e-9].tolist()}
    return found


def _canonical_at(H, a, b):
    """Return the canonical dephased matrix and its stabiliser's order, from a graph with a vertex for each entry."""
    n = len(H)
    values = np.rint(np.angle(dephase(H, a, b)) / (2 * np.pi) * 10**7 + 0.1234).astype(int) % 10**7
    cells = [set(range(n)), set(range(n, 2 * n))]
    cells += [set((2 * n + np.flatnonzero(values == value)).tolist()) for value in np.unique(values)]
    edges = {2 * n + e: [e // n, n + e % n] for e in range(n * n)}
    graph = pynauty.Graph(2 * n + n * n, adjacency_dict=edges, vertex_coloring=cells)
    label = np.array(pynauty.canon_label(graph))
    _, size, power, _, _ = pynauty.autgrp(graph)
    return values[label[:n]][:, label[n : 2 * n] - n].tolist(), round(size * 10**power)


def all_pivots(H):
    """Return the canonical form and the group order, from all n^2 pivots."""
    forms = [_canonical_at(H, a, b) for a in range(len(H)) for b in range(len(H))]
    return max(forms)[0], forms[0][1] * forms.count(forms[0])


def depth_first_form(H, hermitian):
    """Search for an order and a scaling of the rows that makes the matrix Hermitian or symmetric."""
    mirror = np.conj if hermitian else np.asarray

    def extend(i, K):
        if i == len(K):
            return True
        for j in range(i, len(K)):
            L = K.copy()
            L[[i, j]] = L[[j, i]]
            L[i] *= mirror(L[0, i]) / L[i, 0] if i else 1 / L[0, 0]
            if np.allclose(L[i, : i + 1], mirror(L[: i + 1, i])) and extend(i + 1, L):
                return True
        return False

    return extend(0, dephase(H))


def scan_for_form(generators, certificate, n):
    """Look through the whole group for an element that turns a map onto the transpose or adjoint into an involution."""
    if certificate is None:
        return False
    p, q = np.array(certificate.rows), np.array(certificate.columns)
    return any(np.array_equal(q[np.array(s)][p[np.array(r)]], np.arange(n)) for r, s in closure(generators, n))
