"""Home Assistant's discovery documents, made from the profiles and the vocabulary. No I/O."""
