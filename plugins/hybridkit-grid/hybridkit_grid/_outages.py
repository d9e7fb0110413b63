"""Outages drawn from their frequency and mean duration."""

import numpy as np
from attrs import frozen

import hybridkit as hk
from hybridkit import parameter


@frozen
class Outages(hk.Model):
    """Their number and total time are exactly as stated. Starts and lengths are drawn by lot."""

    count_per_year: float = parameter("How often the grid fails", minimum=0, maximum=4000)
    mean_hours: float = parameter("How long a failure lasts on average", above=0)
    seed: int = parameter("Makes the draw repeatable", default=1, minimum=0, batched=False)

    def up(self, site: hk.Site) -> hk.Array:
        steps = len(site.times)
        count = round(self.count_per_year * steps * site.step_hours / hk.HOURS_PER_YEAR)
        down = round(count * self.mean_hours / site.step_hours)
        if not count:
            return np.ones(steps)
        if down < count:
            raise hk.InputError(
                f"outages of {self.mean_hours:g} h are shorter than a step. Shorten step_minutes."
            )
        if down + count > steps:
            raise hk.InputError("the outages fill more than the year. Make them fewer or shorter.")
        rng = np.random.default_rng(int(self.seed))
        lengths = np.column_stack([_cut(rng, steps - down, count), _cut(rng, down, count)]).ravel()
        return np.roll(np.repeat(np.tile([1.0, 0.0], count), lengths), rng.integers(steps))


def _cut(rng: np.random.Generator, total: int, pieces: int) -> hk.Value:
    """Whole lengths of at least 1, close to exponentially distributed, that sum to `total`."""
    cuts = np.sort(rng.choice(total - 1, pieces - 1, replace=False)) + 1
    return np.diff([0, *cuts, total])
