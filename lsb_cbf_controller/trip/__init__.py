"""Goals and their states: when to plan, wait, creep, settle and give up."""
