"""What the tests share: histories, references and stand-ins."""
