"""Running the visitors' computations in worker processes, under hard limits.

A thread cannot be stopped from outside, but a process can. So the server's own process only talks
to browsers, and every view runs in a *worker*. A *task* is one call of a function in a worker.

- `tasks` queues the tasks, enforces their limits, and ends those that nobody waits for.
- `pool` starts, reuses and kills the workers.
- `reporting` runs inside a worker, and tells the server how its task is getting on.
- `preload` imports what a worker needs, and `warm_up` compiles the loops in the background.
"""
