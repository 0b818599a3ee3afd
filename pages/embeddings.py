from qmclib.explorer import page
from qmclib.explorer.views.embeddings import norms, theorem, yours

page.start(
    "Embeddings",
    "All four spaces ask for smoothness α. They differ in what they ask of a function at the ends "
    "of the interval, and that decides which rule can integrate it well.",
    theorem=("Theorem 1", theorem.theorem),
    yours=("Your function", yours.yours),
    split=("Best split", norms.split),
    lemma=("Lemma 1", norms.lemma),
    constant=("Embedding constant", norms.constant),
)
