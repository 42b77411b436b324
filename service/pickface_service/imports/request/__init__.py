"""From the faces, their histories and the options to the parts of a request."""
