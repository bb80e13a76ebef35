"""Student-t mixtures whose components share a shape as far as the evidence allows.

The EM algorithm is that of Peel and McLachlan (2000), under an inverse-Wishart prior on the shapes.
scikit-learn's mixtures are Gaussian, take no weights, and have either tied or free covariances.
Here each half of an EM step is one matrix product with the rows' quadratic features.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.cluster.hierarchy import fcluster, ward
from scipy.special import gammaln

from knndiv._fit.learners.elliptical import best_degrees, student_log_density
from knndiv._fit.maps import InBlocks, Model
from knndiv._fit.training import TrainingSet
from knndiv._storing import FEWEST_ROWS, storable

# Set on the development families of the study `accuracy`.
COMPONENT_COUNTS = (1, 2, 3, 5, 9, 16, 28)
ROWS_FOR_A_COMPONENT = 15
PARAMETER_PENALTY = 1.5  # in log-likelihood; between Akaike's and Schwarz's criteria
SHARING = 2.0 ** np.arange(13)  # candidate weights of the common shape, in rows
VARIANCE_FLOOR = 1e-4
MAX_STEPS = 18
TOLERANCE = 2e-3  # in log-likelihood for each row
AVERAGED = 3
SEED_ROWS_FOR_A_COMPONENT = 25
FIRST_DEGREES = 30.0

_pairs = cache(np.triu_indices)


@storable("mixture")
@dataclass(frozen=True)
class Mixture:
    shares: np.ndarray
    means: np.ndarray
    scatters: np.ndarray
    degrees: float
    rows: int = 0  # that it was fitted to

    def without_rows(self) -> "Mixture":
        """The mean of a tiny component is nearly a row, so it is overwritten and has no share."""
        is_tiny = (self.shares * self.rows < FEWEST_ROWS) & (self.shares < self.shares.max())
        source = np.where(is_tiny, self.shares.argmax(), np.arange(len(is_tiny)))
        shares = np.where(is_tiny, np.finfo(float).tiny, self.shares)
        return Mixture(shares, self.means[source], self.scatters[source], self.degrees, self.rows)

    def distances(self, features: np.ndarray) -> np.ndarray:
        """Squared Mahalanobis distances by (component, row), from `quadratic_features`."""
        precisions = np.linalg.inv(self.scatters)
        linear = np.einsum("kij,kj->ki", precisions, self.means)
        left, right = _pairs(self.means.shape[1])
        quadratic = precisions[:, left, right] * np.where(left == right, 1, 2)
        form = np.column_stack([(linear * self.means).sum(axis=1), -2 * linear, quadratic])
        return np.maximum(form @ features, 0)

    def posterior(self, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The memberships by (component, row), and the log density of each row."""
        heights = np.log(self.shares) - np.linalg.slogdet(self.scatters)[1] / 2
        shape = student_log_density(distances, self.degrees, self.means.shape[1])
        return _normalise(shape + heights[:, None])

    def log_density(self, features: np.ndarray) -> np.ndarray:
        return self.posterior(self.distances(features))[1]


@storable("mixtures")
@dataclass(frozen=True)
class MixtureModel:
    """The log ratio of each sample's best mixture, and that of the average of its best few."""

    mixtures: list[list[Mixture]]  # by label, the best first

    def __call__(self, x: np.ndarray) -> np.ndarray:
        features = quadratic_features(x)

        def log_densities(mixtures: list[Mixture]) -> np.ndarray:
            each = np.array([mixture.log_density(features) for mixture in mixtures])
            return np.column_stack([each[0], _normalise(each - np.log(len(each)))[1]])

        first, second = map(log_densities, self.mixtures)
        return second - first


def fit_mixture_pair(train: TrainingSet) -> Model:
    """Mixtures of several sizes for each sample."""
    best = [fit_mixtures(*train.sample(label), train.rng)[:AVERAGED] for label in (0, 1)]
    return InBlocks(MixtureModel(best))


def quadratic_features(x: np.ndarray) -> np.ndarray:
    """1, the columns and their products, by (feature, row)."""
    columns = x.T.astype(float, order="C")
    left, right = _pairs(len(columns))
    return np.vstack([np.ones(len(x)), columns, columns[left] * columns[right]])


def fit_mixtures(
    x: np.ndarray,
    weights: np.ndarray,
    rng: np.random.Generator,
    counts: tuple[int, ...] = COMPONENT_COUNTS,
) -> list[Mixture]:
    """Mixtures of growing size, until they stop improving; the best first."""
    features = quadratic_features(x)
    mixtures: list[Mixture] = []
    scores: list[float] = []
    for count in counts:
        too_many = count * ROWS_FOR_A_COMPONENT > len(x)
        if scores and (too_many or np.argmax(scores) < len(scores) - 2):
            break
        mixture, score = _expectation_maximisation(x, features, weights, k_means(x, count, rng))
        mixtures.append(mixture)
        scores.append(score)
    return [mixtures[index] for index in np.argsort(scores)[::-1]]


def k_means(x: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Memberships by (cluster, row). Ward's method on a few rows seeds every clear cluster."""
    few = x[rng.permutation(len(x))[: SEED_ROWS_FOR_A_COMPONENT * count]]
    nearest = fcluster(ward(few), count, "maxclust") - 1 if count > 1 else np.zeros(len(few))
    for rows in (few, x, x, x):
        members = (nearest == np.unique(nearest)[:, None]).astype(np.float32)
        centres = members @ rows / members.sum(axis=1, keepdims=True)
        nearest = (x @ centres.T - (centres**2).sum(axis=1) / 2).argmax(axis=1)
    return nearest == np.unique(nearest)[:, None]


def _expectation_maximisation(
    x: np.ndarray, features: np.ndarray, weights: np.ndarray, members: np.ndarray
) -> tuple[Mixture, float]:
    """The fitted mixture, and its log-likelihood less the penalty on its effective parameters."""
    d = x.shape[1]
    pull, degrees, previous = members, FIRST_DEGREES, -np.inf
    for step in range(MAX_STEPS):
        sizes = members @ weights + 1e-6
        means, sums_of_squares = _moments((pull * weights) @ features.T, d)
        common = sums_of_squares.sum(axis=0) / sizes.sum() + VARIANCE_FLOOR * np.eye(d)
        if step % 6 == 0:
            sharing = _best_sharing(sizes, sums_of_squares, common)
        scatters = (sums_of_squares + sharing * common) / (sizes + sharing)[:, None, None]
        mixture = Mixture(sizes / sizes.sum(), means, scatters, degrees, rows=len(x))
        distances = mixture.distances(features)
        members, log_density = mixture.posterior(distances)
        log_likelihood = weights @ log_density
        if abs(log_likelihood - previous) < TOLERANCE * sizes.sum():
            break
        previous = log_likelihood
        if step % 3 == 0:
            degrees = best_degrees((members * distances).sum(axis=0)[:500], weights[:500], d)
        pull = members * ((degrees + d) / (degrees + distances))
    own = sizes / (sizes + sharing)
    parameters = len(sizes) * (d + 1) + (1 + own.sum() - own.mean()) * d * (d + 1) / 2
    return mixture, log_likelihood - PARAMETER_PENALTY * parameters


def _moments(sums: np.ndarray, d: int) -> tuple[np.ndarray, np.ndarray]:
    """Each component's mean and its centred sums of squares, from its summed features."""
    totals = sums[:, :1] + 1e-9
    means = sums[:, 1 : d + 1] / totals
    left, right = _pairs(d)
    products = np.empty((len(sums), d, d))
    products[:, left, right] = products[:, right, left] = sums[:, d + 1 :]
    return means, products - (totals * means)[:, :, None] * means[:, None, :]


def _best_sharing(sizes: np.ndarray, sums_of_squares: np.ndarray, common: np.ndarray) -> float:
    """Maximise the marginal likelihood of an inverse-Wishart prior whose mean is `common`."""
    d = len(common)
    root = np.linalg.inv(np.linalg.cholesky(common))
    spectra = np.maximum(np.linalg.eigvalsh(root @ sums_of_squares @ root.T), 0)
    sharing = SHARING[:, None, None]
    before = sharing + d + 1
    after = before + sizes[:, None]
    evidence = gammaln((after - np.arange(d)) / 2) - gammaln((before - np.arange(d)) / 2)
    evidence += (before * np.log(sharing) - after * np.log(sharing + spectra)) / 2
    return SHARING[evidence.sum(axis=(1, 2)).argmax()]


def _normalise(log_joint: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shares of each column's total, and the log of that total."""
    peak = log_joint.max(axis=0)
    joint = np.exp(np.maximum(log_joint - peak, -60))
    total = joint.sum(axis=0)
    return joint / total, peak + np.log(total)
