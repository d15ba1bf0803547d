"""From a command line to a composed config.

`schema.py` lists the options, `arguments.py` prepares a command line for Hydra, `config.py` reads
what Hydra has composed, and `messages.py` puts the faults in plain words.
"""
