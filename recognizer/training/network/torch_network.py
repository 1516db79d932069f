"""The torch twin of `models.frame_network`, with batch normalisation, for training."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import nn

from compilers.jit import kernel
from recognizer.models.frame_network import FrameNetwork, Shape
from recognizer.training.network.batches import Batch

_NEW_BLOCK_GAIN = 0.1  # of an inherited block's, so that a new one at first changes little


class _Product(torch.autograd.Function):
    """A matrix product by numpy's BLAS, which on AMD processors is faster than torch's."""

    @staticmethod
    def forward(context: Any, left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
        context.factors = left.detach().numpy(), right.detach().numpy()
        return torch.from_numpy(np.matmul(*context.factors))

    @staticmethod
    def backward(context: Any, gradient: torch.Tensor) -> tuple[torch.Tensor | None, torch.Tensor]:
        (left, right), of_product = context.factors, gradient.numpy()
        del context.factors
        of_left = torch.from_numpy(of_product @ right.T) if context.needs_input_grad[0] else None
        return of_left, torch.from_numpy(left.T @ of_product)


product = _Product.apply


class _Layer(nn.Module):
    """A linear map, batch normalisation and a ReLU."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(inputs, outputs) / inputs**0.5)
        self.norm = nn.BatchNorm1d(outputs, momentum=0.03)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        return self.norm(product(values, self.weight)).relu_()

    def folded(self) -> tuple[torch.Tensor, torch.Tensor]:
        """The weight and bias that do the same without normalisation."""
        scale = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        return self.weight * scale, self.norm.bias - self.norm.running_mean * scale

    def unfold(self, weight: np.ndarray, bias: np.ndarray) -> None:
        """The reverse of `folded`. It waits for the next batch, whose statistics it needs."""
        folded = torch.from_numpy(weight)

        def match(_: nn.Module, inputs: tuple[torch.Tensor]) -> None:
            spread, mean = torch.std_mean(inputs[0] @ folded, dim=0)
            self.weight.data = folded / (folded.norm(dim=0) + 1e-12)
            self.norm.weight.data, self.norm.bias.data = spread, mean + torch.from_numpy(bias)
            hook.remove()

        hook = self.register_forward_pre_hook(match)


class _Block(nn.Module):
    """A factorized time-delay layer: down to a bottleneck that remembers, and up again."""

    def __init__(self, shape: Shape, is_causal: bool) -> None:
        super().__init__()
        self.shape, self.is_causal = shape, is_causal
        self.down = nn.Parameter(torch.randn(shape.width, 2 * shape.bottleneck) / shape.width**0.5)
        self.retention = nn.Parameter(shape.memory * torch.linspace(0, 1, shape.bottleneck).sqrt())
        self.up = _Layer(2 * shape.bottleneck, shape.width)

    def forward(self, state: torch.Tensor, is_fresh: np.ndarray) -> torch.Tensor:
        pair = _Bottleneck.apply(product(state, self.down), self.retention, is_fresh)
        bypassed = state if self.is_causal else state.roll(1, 0)
        return self.up(pair).add(bypassed, alpha=self.shape.bypass)


class TorchNetwork(nn.Module):
    """The network as it learns. A batch is one long ring, so nothing is spent on padding."""

    def __init__(self, shape: Shape, columns: int, units: int) -> None:
        super().__init__()
        self.shape = shape
        self.input = _Layer(3 * shape.stride * columns, shape.width)
        self.blocks = nn.ModuleList(
            [_Block(shape, block in shape.causal) for block in range(shape.blocks)]
        )
        self.spread = _Layer(shape.width, shape.stride * shape.frame_width)
        self.output = nn.Parameter(torch.randn(shape.frame_width, units) * 0.01)
        self.output_bias = nn.Parameter(torch.zeros(units))
        self.unit_bias = nn.Parameter(torch.zeros(units))  # from posteriors to likelihoods

    def forward(self, features: torch.Tensor, is_fresh: np.ndarray) -> torch.Tensor:
        """The last hidden layer for each frame of `features`, with the delay taken out."""
        steps = features.reshape(-1, self.shape.stride * features.shape[1])
        state = self.input(torch.cat([steps.roll(2, 0), steps.roll(1, 0), steps], 1))
        for block in self.blocks:
            state = block(state, is_fresh)
        hidden = self.spread(state).reshape(-1, self.shape.frame_width)
        return hidden.roll(-self.shape.lookahead, 0)

    @torch.no_grad()
    def weights(self) -> dict[str, np.ndarray]:
        """The arrays of a `FrameNetwork`."""
        weights = {name: getattr(self, name) for name in ("output", "output_bias", "unit_bias")}
        weights["input"], weights["input_bias"] = self.input.folded()
        weights["spread"], weights["spread_bias"] = self.spread.folded()
        weights["down"] = torch.stack([block.down for block in self.blocks])
        up, up_bias = zip(*(block.up.folded() for block in self.blocks), strict=True)
        weights["up"], weights["up_bias"] = torch.stack(up), torch.stack(up_bias)
        if self.shape.memory:
            weights["retention"] = torch.stack([block.retention for block in self.blocks])
        return {name: weight.detach().numpy().copy() for name, weight in weights.items()}

    @torch.no_grad()
    def inherit(self, start: FrameNetwork, new_blocks: Sequence[int], batch: Batch) -> None:
        """Take the weights of `start`, which lacks `new_blocks` and may look further ahead."""
        old = _unfolded(start, batch)
        shared = {name: each for name, each in old.state_dict().items() if "blocks" not in name}
        self.load_state_dict(shared, strict=False)
        inherited, scale = iter(old.blocks), 1.0
        for number, block in enumerate(self.blocks):
            if number in new_blocks:
                # Its bypass shrinks the signal, so what later blocks add must shrink to match.
                scale *= self.shape.bypass
                gain = old.blocks[0].up.norm.weight.mean() * _NEW_BLOCK_GAIN
                block.up.norm.weight.fill_(gain)
            else:
                source = next(inherited)
                block.load_state_dict(source.state_dict())
                if block.is_causal and not source.is_causal:
                    now, ahead = block.up.weight.chunk(2)
                    block.up.weight.copy_(torch.cat([torch.zeros_like(now), now + 0.5 * ahead]))
            block.up.norm.weight.mul_(scale)
            block.up.norm.bias.mul_(scale)


def _unfolded(network: FrameNetwork, batch: Batch) -> TorchNetwork:
    """A twin that computes what `network` does, on batches like this one, ignoring new columns."""
    arrays, description = network.arrays, network.description
    columns, width = batch.features.shape[1], description.shape.width
    twin = TorchNetwork(description.shape, columns, len(arrays["unit_bias"]))
    by_frame = arrays["input"].reshape(-1, description.front_end.columns, width)
    by_frame = np.pad(by_frame, ((0, 0), (0, columns - by_frame.shape[1]), (0, 0)))
    for name in ("output", "output_bias", "unit_bias"):
        getattr(twin, name).data = torch.tensor(arrays[name])
    twin.input.unfold(by_frame.reshape(-1, width), arrays["input_bias"])
    twin.spread.unfold(arrays["spread"], arrays["spread_bias"])
    for number, block in enumerate(twin.blocks):
        block.down.data = torch.tensor(arrays["down"][number])
        block.retention.data = torch.tensor(network.retention[number])
        block.up.unfold(arrays["up"][number], arrays["up_bias"][number])
    twin(torch.from_numpy(batch.features), batch.is_fresh)
    return twin


class _Bottleneck(torch.autograd.Function):
    """From a block's two projections to its bottleneck, beside that of the step before."""

    @staticmethod
    def forward(
        context: Any, both: torch.Tensor, retention: torch.Tensor, is_fresh: np.ndarray
    ) -> torch.Tensor:
        context.inputs = retention.detach().numpy(), is_fresh
        pair, context.lag = _bottleneck(both.detach().numpy(), *context.inputs)
        return torch.from_numpy(pair)

    @staticmethod
    def backward(context: Any, of_pair: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor, None]:
        gradients = _bottleneck_gradients(of_pair.numpy(), context.lag, *context.inputs)
        return torch.from_numpy(gradients[0]), torch.from_numpy(gradients[1]), None


@kernel(fastmath=True)
def _bottleneck(
    both: np.ndarray, retention: np.ndarray, is_fresh: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The output, and how far each leaky average lagged behind its input, for the gradient."""
    steps, size = len(both), len(retention)
    pair, lag = np.empty_like(both), np.empty((steps, size), np.float32)
    average = np.zeros(size, np.float32)
    for step in range(steps):
        if is_fresh[step]:
            average[:] = 0
        past, present = both[step - 1, :size], both[step, size:]
        narrow, again = pair[step, size:], pair[(step + 1) % steps, :size]
        for column in range(size):
            lag[step, column] = average[column] - past[column]
            average[column] = past[column] + retention[column] * lag[step, column]
        for column in range(size):
            narrow[column] = again[column] = average[column] + present[column]
    return pair, lag


@kernel(fastmath=True)
def _bottleneck_gradients(
    of_pair: np.ndarray, lag: np.ndarray, retention: np.ndarray, is_fresh: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    steps, size = lag.shape
    of_both, of_retention = np.empty((steps, 2 * size), np.float32), np.zeros(size, np.float32)
    of_average = np.zeros(size, np.float32)
    for step in range(steps - 1, -1, -1):
        of_narrow, of_again = of_pair[step, size:], of_pair[(step + 1) % steps, :size]
        of_past, of_present = of_both[step - 1, :size], of_both[step, size:]
        for column in range(size):
            of_present[column] = of_narrow[column] + of_again[column]
        for column in range(size):
            total = of_average[column] + of_present[column]
            of_retention[column] += total * lag[step, column]
            of_average[column] = total * retention[column]
            of_past[column] = total - of_average[column]
        if is_fresh[step]:
            of_average[:] = 0
    return of_both, of_retention
