"""One step of learning: the gradients of the losses, and the optimizers that follow them."""

import copy
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import nn

from recognizer.training.network.batches import Batch
from recognizer.training.network.recipe import Schedule
from recognizer.training.network.sequence_loss import Denominator, sequence_gradient
from recognizer.training.network.torch_network import TorchNetwork, product

_SMALLEST_LOG = -25.0  # keeps likelihoods clear of float32's slow denormal range
_LONGEST_GRADIENT = 3.0
_MOMENTUM = 0.9


class Learner:
    """A network with its optimizers: Muon for the hidden matrices, and Adam for the rest.

    Each batch of a step goes through its own replica of the network, in its own thread. The
    matrices are too small for threads to share one well.
    """

    def __init__(self, network: TorchNetwork, schedule: Schedule) -> None:
        self.network = network
        self._threads = ThreadPoolExecutor(schedule.batches_a_step, initializer=_prepare_thread)
        named = dict(network.named_parameters())
        hidden = {name for name, each in named.items() if each.ndim == 2 and name != "output"}
        others = [each for name, each in named.items() if name not in hidden]
        self._optimizers = [
            _Muon([named[name] for name in sorted(hidden)], schedule.weight_decay, self._threads),
            torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.0, fused=True),
        ]
        self.follow(schedule)

    def follow(self, schedule: Schedule) -> None:
        """Learn by `schedule` from now on."""
        network, self._schedule = self.network, schedule
        self._replicas = [network, *(_replica(network) for _ in range(1, schedule.batches_a_step))]
        self._optimizers[0].param_groups[0]["weight_decay"] = schedule.weight_decay

    def set_prior(self, prior: np.ndarray) -> None:
        """Divide the posteriors by each unit's `prior`, in part, to make them likelihoods."""
        bias = -self._schedule.prior_weight * np.log(prior)
        self.network.unit_bias.data.copy_(torch.from_numpy(bias))

    def learn(
        self, batches: Sequence[Batch], learning_rate: float, denominator: Denominator | None
    ) -> float:
        """One step, on the sequence loss too if given a `denominator`. Returns the frame loss."""
        backpropagate = partial(self._backpropagate, denominator)
        losses = list(self._threads.map(backpropagate, self._replicas, batches))
        for own, *others in zip(*(each.parameters() for each in self._replicas), strict=True):
            for other in others if own.grad is not None else ():
                own.grad += other.grad
        nn.utils.clip_grad_norm_(self.network.parameters(), _LONGEST_GRADIENT)
        for optimizer in self._optimizers:
            optimizer.param_groups[0]["lr"] = learning_rate
            optimizer.step()
        for block in self.network.blocks:
            block.retention.data.clamp_(0, self.network.shape.memory)
        return float(np.mean(losses))

    def state(self) -> list[dict[str, Any]]:
        """All that a checkpoint must hold."""
        return [part.state_dict() for part in (self.network, *self._optimizers)]

    def restore(self, state: list[dict[str, Any]]) -> None:
        """Go on from what `state` gave."""
        for part, saved in zip((self.network, *self._optimizers), state, strict=True):
            part.load_state_dict(saved)

    def _backpropagate(
        self, denominator: Denominator | None, network: TorchNetwork, batch: Batch
    ) -> float:
        """The output layer is written out, or autograd would pass over it several times more."""
        network.zero_grad()
        hidden = network(torch.from_numpy(batch.features), batch.is_fresh)
        share = 1 / (len(hidden) * len(self._replicas))
        with torch.no_grad():
            logits = product(hidden, network.output).add_(network.output_bias)
            gradient, loss = _cross_entropy(logits, batch)
            if denominator is not None:
                sequence = self._sequence_gradient(logits, batch, denominator)
                sequence[batch.unlabelled] = 0
                network.unit_bias.grad = sequence.sum(0) * share
                gradient = sequence.add_(gradient, alpha=self._schedule.frame_loss_weight)
            network.output.grad = product(hidden.T, gradient) * share
            network.output_bias.grad = gradient.sum(0) * share
            of_hidden = product(gradient, network.output.T * share)
        hidden.backward(of_hidden)
        return loss

    def _sequence_gradient(
        self, logits: torch.Tensor, batch: Batch, denominator: Denominator
    ) -> torch.Tensor:
        """Overwrites `logits`."""
        schedule = self._schedule
        logits.sub_(logits.amax(1, keepdim=True)).add_(self.network.unit_bias)
        likelihood = logits.mul_(schedule.acoustic_scale).clamp_(min=_SMALLEST_LOG).exp_().numpy()
        return torch.from_numpy(
            sequence_gradient(
                likelihood, batch.state_unit, batch.frame_state, denominator, schedule.tolerance
            )
        )


def _cross_entropy(logits: torch.Tensor, batch: Batch) -> tuple[torch.Tensor, float]:
    """The gradient of the frame loss, and that loss."""
    gradient = logits.softmax(1)
    truth = torch.arange(len(logits)), torch.from_numpy(batch.state_unit[batch.frame_state])
    losses = -gradient[truth].clamp(min=1e-12).log()
    gradient[truth] -= 1
    gradient[batch.unlabelled] = losses[batch.unlabelled] = 0
    return gradient, float(losses.mean())


def _prepare_thread() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)


def _replica(network: TorchNetwork) -> TorchNetwork:
    """A copy that shares the weights, and has gradients and batch statistics of its own."""
    replica = copy.deepcopy(network)
    for own, shared in zip(replica.parameters(), network.parameters(), strict=True):
        own.data = shared.data
    return replica


class _Muon(torch.optim.Optimizer):
    """Momentum, orthogonalized. torch's own works in bfloat16, which most CPUs only emulate."""

    def __init__(
        self, matrices: Iterable[torch.Tensor], weight_decay: float, threads: Executor
    ) -> None:
        super().__init__(matrices, {"lr": 0.0, "weight_decay": weight_decay})
        self._threads = threads

    def step(self) -> None:
        """Move each matrix against its gradient."""
        (group,) = self.param_groups
        velocities = [
            self.state[each].setdefault("velocity", torch.zeros_like(each))
            for each in group["params"]
        ]
        list(self._threads.map(self._move, group["params"], velocities))

    @torch.no_grad()
    def _move(self, matrix: torch.Tensor, velocity: torch.Tensor) -> None:
        (group,) = self.param_groups
        velocity.mul_(_MOMENTUM).add_(matrix.grad)
        update = _orthogonalized(matrix.grad.add(velocity, alpha=_MOMENTUM).numpy())
        matrix.mul_(1 - group["lr"] * group["weight_decay"])
        # This scale gives the step the size of one by Adam, so they share a learning rate.
        matrix.add_(torch.from_numpy(update), alpha=-0.2 * group["lr"] * max(matrix.shape) ** 0.5)


def _orthogonalized(matrix: np.ndarray) -> np.ndarray:
    """Newton-Schulz iterations, which take every singular value towards 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalized(matrix.T).T
    matrix = matrix / (np.linalg.norm(matrix) + 1e-12)
    for _ in range(4):
        gram = matrix @ matrix.T
        polynomial = 2.0315 * (gram @ gram.T) - 4.775 * gram
        matrix = 3.4445 * matrix + polynomial @ matrix
    return matrix
