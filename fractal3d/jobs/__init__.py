"""The jobs that Python, the command line and scenes share: options become plans, which are run."""
