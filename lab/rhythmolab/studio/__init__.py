"""Writes, arranges, plays and mixes random records whose form is known: forms, arrangement, mixing."""
