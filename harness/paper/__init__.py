"""All that is about the paper of Chen, Lian, Mao and Zhang: its tables, tree, checks and runs."""
