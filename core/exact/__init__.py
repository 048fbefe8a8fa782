"""The proven optimum. Studies and schedules use `solver` and `settings`, and nothing else.

solver         the front door
optimum        a release is one solve at one head; a load, or any question with penstocks, is a search
across_heads   spatial branch and bound on the release, with `incumbent`
across_losses  the same on penstocks' flows too, with `waterways`, `loss_terms` and `falling_reserves`
one_head       branch and bound at one head, in Python: time, Cancel and memory
batch          many releases in one compiled call, whose answers are `optima`
tree           the branch and bound, compiled: `subproblem`, `relaxation`, `branching`, `repair`, `tidy`
layout         the problem that those work on, which `setup` writes
diagnosis      why there is no dispatch, with `nearest` and `remedies`
"""
