from qmclib.explorer import controls, page
from qmclib.explorer.views import embeddings, embeddings_norms

page.start(
    "Embeddings",
    "All four spaces ask for smoothness α. They differ in what they ask of a function at the ends "
    "of the interval, and that decides which rule can integrate it well.",
)

VIEWS = {
    "theorem": ("Theorem 1", embeddings.theorem),
    "yours": ("Your function", embeddings.yours),
    "split": ("Best split", embeddings_norms.split),
    "lemma": ("Lemma 1", embeddings_norms.lemma),
    "constant": ("Embedding constant", embeddings_norms.constant),
}
controls.run_view(VIEWS)
