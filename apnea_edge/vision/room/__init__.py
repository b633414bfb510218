"""Who is there and who moves: the locator, visitors and the empty crib."""
