"""The rules that more than one service applies. None of them does any I/O."""
