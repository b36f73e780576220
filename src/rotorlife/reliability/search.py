"""The global search for design points, where g is positive at the origin.

A local search finds one point, and not always the nearest. This one probes spheres around the origin
for parts of the failure region that the known points do not explain. No finite search is a proof;
that is why sampling stands beside FORM.
"""

import numpy as np

from rotorlife.reliability.descent import SAME_POINT, Controls, Stop, creep, descend, first_failure
from rotorlife.reliability.geometry import FARTHEST, curvatures, length, probe_directions
from rotorlife.reliability.problem import Function

MOST_POINTS = 12
_MOST_STARTS = 24
_STARTS_A_ROUND = 3
_SHELLS = (1.0, 2.0, 3.0, 4.5, 6.0, 9.0, 13.0, 19.0, 27.0, FARTHEST)
_NUDGE = 1e-3
_CORNER = 0.3  # Radians that the surface turns through within a nudge.
_LARGEST_HESSIAN = 150  # Dimensions; the test for a saddle costs their square in points.


class Search:
    """The design points found so far, nearest first, and the ways to find more."""

    def __init__(self, g: Function, dimension: int, at_origin: float, controls: Controls) -> None:
        self.g, self.dimension, self.at_origin = g, dimension, at_origin
        self.controls = controls
        self.found: list[Stop] = []
        self.curvatures: dict[Stop, np.ndarray] = {}
        self.saddles: list[Stop] = []
        self.corners: set[Stop] = set()
        self.nearest_failure: np.ndarray | None = None  # Of those from which no search converged.
        self.tried: list[np.ndarray] = []

    def start_from(self, u: np.ndarray, first: tuple[float, np.ndarray] | None = None) -> bool:
        """Run a local search; true if it gave a new design point."""
        for _ in range(3):
            known = self.found + self.saddles
            stop = descend(self.g, u, self.controls, known, first)
            if any(length(stop.u - other.u) < SAME_POINT for other in known):
                return False
            if stop.converged and self._faces_origin(stop):
                self.found = sorted([*self.found, stop], key=lambda point: point.radius)
                return True
            # It stalled, or reached the far side of a failure region: go back to the near side.
            crossing = first_failure(self.g, stop.u * 1.02)
            if crossing is None:
                break
            self._note_failure(crossing)
            if not stop.converged:
                break
            u, first = crossing, None
        return False

    def find_any(self) -> None:
        """Widen the probes until something fails, for when the gradient at the start led nowhere."""
        directions = probe_directions(self.dimension, 128)
        for radius in _SHELLS:
            values = self.g(radius * directions)
            order = np.argsort(values)
            for index in order[:2]:
                if values[index] < self.at_origin or values[index] < 0:
                    self._start_from_probe(radius * directions[index])
                if self.found:
                    return
            if self.nearest_failure is not None and radius > length(self.nearest_failure):
                return

    def settle_corner(self, refine: bool = True) -> None:
        """Adopt a failure that is nearer than every design point. Refining it takes thousands of points."""
        failure, self.nearest_failure = self.nearest_failure, None
        if failure is None or (self.found and length(failure) > self.found[0].radius - 1e-3):
            return
        corner = creep(self.g, failure) if refine else Stop(failure, -failure, False)
        smooth = descend(self.g, corner.u, self.controls)
        if smooth.converged and smooth.radius < corner.radius + 1e-4 and self._faces_origin(smooth):
            corner = smooth
        self.found = [corner, *(stop for stop in self.found if length(stop.u - corner.u) > SAME_POINT)]

    def try_others(self) -> list[str]:
        """Look for further design points; a warning if g refuses a point that the answer may not need."""
        before = list(self.found)
        try:
            self._find_others()
        except (ValueError, ArithmeticError) as error:
            self.found = sorted(dict.fromkeys([*before, *self.found]), key=lambda stop: stop.radius)
            return [f"The search for further design points stopped, because g raised: {error}"]
        return []

    def _find_others(self) -> None:
        """Go on until the probes are all explained or keep leading to known ones."""
        fruitless = 0
        while len(self.found) < MOST_POINTS and len(self.tried) < _MOST_STARTS and fruitless < 2:
            self._leave_saddles()
            progress = [self._start_from_probe(probe) for probe in self._unexplained_probes()]
            if not progress:
                break
            fruitless = 0 if any(progress) else fruitless + 1
        self._leave_saddles()
        self.settle_corner()

    def _faces_origin(self, stop: Stop) -> bool:
        """Whether g really turns negative on going outward here, and does not merely touch zero.

        Also notes a corner, which central differences can round off into a false convergence.
        """
        slope = length(stop.gradient)
        outward = -stop.gradient / slope
        along = np.eye(self.dimension) - outward[:, None] * outward
        values = self.g(stop.u + _NUDGE * np.concatenate([[outward, 0 * outward], along, -along]))
        with np.errstate(invalid="ignore"):
            turns = (values[2:] - values[1]).reshape(2, -1).sum(axis=0) / (_NUDGE * slope)
        if not np.abs(turns).max() < _CORNER:
            self.corners.add(stop)
        return bool(stop.u @ outward > -1e-6 and values[0] < 0)

    def _note_failure(self, u: np.ndarray) -> None:
        if self.nearest_failure is None or length(u) < length(self.nearest_failure):
            self.nearest_failure = u

    def _start_from_probe(self, probe: np.ndarray) -> bool:
        self.tried.append(probe / length(probe))
        crossing = first_failure(self.g, probe)
        if crossing is None:
            return self.start_from(probe)
        self._note_failure(crossing)
        return self.start_from(crossing)

    def _leave_saddles(self) -> None:
        """Replace a point at which the surface bends inside its own sphere by the nearer ones either side."""
        for _ in range(MOST_POINTS):
            fresh = [stop for stop in self.found if stop.converged and stop not in self.curvatures]
            if not fresh or self.dimension > _LARGEST_HESSIAN:
                return
            stop = fresh[0]
            self.curvatures[stop], axes = curvatures(self.g, stop.u, stop.gradient)
            if axes.size and 1 + stop.radius * self.curvatures[stop][0] < -1e-3:
                self.found.remove(stop)
                self.saddles.append(stop)
                for side in (0.5, -0.5):
                    self.start_from(stop.u + side * axes[0])
                if not self.found or self.found[0].radius > stop.radius:
                    self.found.insert(0, stop)

    def _unexplained_probes(self) -> list[np.ndarray]:
        """The lowest probes from which g rises on turning toward the nearest known design point."""
        nearest = self.found[0].radius
        known = np.array([stop.u / stop.radius if stop.radius else -stop.gradient for stop in self.found])
        known /= np.linalg.norm(known, axis=1, keepdims=True)
        directions = np.vstack([probe_directions(self.dimension, 48), -known])
        turned = directions + 0.3 * known[np.argmax(directions @ known.T, axis=1)]
        turned /= np.linalg.norm(turned, axis=1, keepdims=True)
        radii = np.minimum([0.97 * nearest, nearest + 1.5, nearest + 4.0], FARTHEST)
        points = radii[:, None, None] * np.array([directions, turned])[:, None]
        here, there = self.g(points.reshape(-1, self.dimension)).reshape(2, 3, -1)
        # Inside the nearest point's sphere any failure is news. Elsewhere, ask for real progress toward one.
        opposite = np.max(directions @ known.T, axis=1) < -0.999  # No way to turn.
        promising = (here < 0.7 * self.at_origin) & ((there > here) | opposite)
        promising[0] = here[0] < 0
        shells, indices = np.nonzero(promising)
        order = np.lexsort((here[promising], np.where(here[promising] < 0, shells, 3)))
        chosen: list[np.ndarray] = []
        taken = [*known, *self.tried]
        for shell, index in zip(shells[order], indices[order], strict=True):
            if (shell == 0 and not chosen) or np.max(np.array(taken) @ directions[index]) < 0.9:
                chosen.append(radii[shell] * directions[index])
                taken.append(directions[index])
            if len(chosen) == _STARTS_A_ROUND:
                break
        return chosen
