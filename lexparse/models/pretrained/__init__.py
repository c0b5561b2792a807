"""Private: what others have pretrained: static vectors, and frozen encoders that give each word a state."""
