"""Hunt for instances on which a solver breaks its guarantee. `folder.verify` is the way in."""
