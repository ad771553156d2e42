"""Serves a pickled model: the external program behind the `model` decorator."""

import pickle
import sys

if __name__ == "__main__":
    with open(sys.argv[1], "rb") as file:
        sys.path[:0] = pickle.load(file)  # the caller's, where the function's own modules are
        pickle.load(file).serve()
