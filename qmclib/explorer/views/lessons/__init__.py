"""The guided path: its steps, their frame and the glossary."""
