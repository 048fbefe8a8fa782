"""Work made of many solves: experiments, sweeps and schedules."""
