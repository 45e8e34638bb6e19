"""A uniform dry slope with a surcharge on its top."""
