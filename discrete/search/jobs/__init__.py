"""The permutation flow shop: every container is a job, and a plan is an order of the jobs."""
