package io.ffconv.compiler.internal.search;

import static org.assertj.core.api.Assertions.assertThat;

import io.ffconv.compiler.internal.RandomChains;
import io.ffconv.compiler.internal.SlotRun;
import io.ffconv.compiler.internal.chain.LayerPacker;
import io.ffconv.compiler.internal.chain.LayerRecipe;
import io.ffconv.compiler.internal.chain.PackedLayer;
import io.ffconv.compiler.internal.chain.StagedRotations;
import io.ffconv.model.internal.integer.IntegerLayer;
import io.ffconv.model.internal.integer.IntegerLinear;
import io.ffconv.model.internal.integer.IntegerNetwork;
import io.ffconv.model.internal.integer.IntegerSquare;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.model.internal.net.Square;
import io.ffconv.plan.internal.ServerPlan;
import io.ffconv.plan.internal.layout.Convolution;
import io.ffconv.plan.internal.layout.Lanes;
import io.ffconv.plan.internal.layout.SlotSpace;
import io.ffconv.plan.internal.operation.DryRun;
import io.ffconv.plan.internal.operation.Rotations;
import io.ffconv.plan.internal.packing.ConvPack;
import io.ffconv.plan.internal.packing.PackedTensor;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every packing that the planner may pick equals the integer reference, on plain slots. */
class PackingPropertyTest {
  private static final int SEEDS = Integer.getInteger("packing.seeds", 60);

  @Test
  void randomPackingsOfRandomNetworksAreExactUnderEveryLaneCount() {
    Set<String> seen = new HashSet<>();
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      IntegerNetwork network =
          RandomChains.rounded(RandomChains.any(random, 3), 2 + random.nextInt(8));
      int degree = 16 << random.nextInt(5);
      for (int count = 1; count <= degree; count *= 2) {
        Lanes lanes = Lanes.inTwoRows(degree, count);
        List<PackedLayer> layers = pickAtRandom(network, lanes.space(), random);
        SlotRun.check(network, layers, lanes, random);
        for (PackedLayer layer : layers) {
          seen.add(layer.recipe().getClass().getSimpleName());
          layer.packed().operations().forEach(step -> seen.add(step.description()));
        }
      }
    }
    assertThat(seen)
        .contains(
            "ScalarColumns", "RepeatedColumns", "DiagonalColumns", "OnPlanes", "Scalar", "Diagonal")
        .contains("clear the padding", "hoisted rotations", "giant steps", "rotate and sum");
  }

  /** Random picks reach few of these, since the Im2Col columns come first. */
  @Test
  void everyFirstLayerOnPlanesIsExactWithItsRotationsStagedOrNot() {
    int staged = 0;
    Set<Class<?>> seen = new HashSet<>();
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      Shape input = new Shape(1 + random.nextInt(4), 6 + random.nextInt(5), 6 + random.nextInt(5));
      Axis wide = new Axis(6, 1 + random.nextInt(2), 1, random.nextInt(3), random.nextInt(3));
      Geometry geometry =
          seed % 4 == 0
              ? new Geometry(input, 3, 1, wide, wide)
              : RandomChains.geometry(random, input);
      Layer only = RandomChains.linear(random, "only", geometry);
      IntegerNetwork network = RandomChains.rounded(new Network(input, List.of(only)), 6);
      Lanes lanes = Lanes.inTwoRows(512, 1 << random.nextInt(7));
      IntegerLayer layer = network.layers().get(0);
      for (LayerRecipe recipe :
          new LayerOptions(lanes.space(), Long.MAX_VALUE)
              .first(LayerPacker.convolution(layer), List.of())) {
        if (recipe instanceof LayerRecipe.OnPlanes planes) {
          seen.add(planes.rest().getClass());
          PackedLayer packed = LayerPacker.first(layer, recipe, lanes.space());
          PackedLayer fewerKeys = StagedRotations.of(packed, lanes.space());
          SlotRun.check(network, List.of(packed), lanes, random);
          if (fewerKeys.packed().operations().size() > packed.packed().operations().size()) {
            staged++;
            assertThat(keys(fewerKeys)).isLessThan(keys(packed));
            SlotRun.check(network, List.of(fewerKeys), lanes, random);
          }
        }
      }
    }
    assertThat(seen).containsOnly(LayerRecipe.Scalar.class, LayerRecipe.Diagonal.class);
    assertThat(staged).isGreaterThan(5);
  }

  private static long keys(PackedLayer layer) {
    return layer.packed().operations().stream()
        .filter(Rotations.class::isInstance)
        .flatMap(operation -> DryRun.of(operation, false).shifts().stream())
        .distinct()
        .count();
  }

  private static List<PackedLayer> pickAtRandom(
      IntegerNetwork network, SlotSpace space, Random random) {
    LayerOptions options = new LayerOptions(space, Long.MAX_VALUE);
    List<Convolution> linear =
        network.layers().stream()
            .filter(IntegerLinear.class::isInstance)
            .map(LayerPacker::convolution)
            .toList();
    List<PackedLayer> layers = new ArrayList<>();
    LayerRecipe first =
        pick(options.first(linear.get(0), linear.subList(1, linear.size())), random);
    layers.add(LayerPacker.first(network.layers().get(0), first, space));
    for (IntegerLayer layer : network.layers().subList(1, network.layers().size())) {
      PackedTensor input = layers.get(layers.size() - 1).output();
      LayerRecipe recipe =
          layer instanceof IntegerSquare
              ? pick(List.of(LayerRecipe.Square.values()), random)
              : pick(options.next(LayerPacker.convolution(layer), input.layout()), random);
      if (recipe instanceof LayerRecipe.Scalar) {
        recipe = new LayerRecipe.Scalar(pick(List.of(ConvPack.BabyAxes.values()), random));
      }
      layers.add(LayerPacker.next(layer, recipe, space, input));
    }
    return layers;
  }

  private static <T> T pick(List<T> choices, Random random) {
    return choices.get(random.nextInt(2) == 0 ? 0 : random.nextInt(choices.size()));
  }

  @ParameterizedTest
  @EnumSource(Pattern.class)
  void paperPatternsAreExactOnRandomShapes(Pattern pattern) {
    Set<String> seen = new HashSet<>();
    int crossing = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      IntegerNetwork network = RandomChains.rounded(withPair(random), 6);
      Lanes lanes = Lanes.inTwoRows(32 << random.nextInt(4), 1);
      Optional<List<LayerRecipe>> recipes = PaperPacking.recipes(network, pattern, lanes.space());
      if (recipes.isPresent()) {
        List<PackedLayer> layers = LayerPacker.packAll(network, recipes.get(), lanes.space());
        SlotRun.check(network, layers, lanes, random);
        for (PackedLayer layer : layers) {
          layer.packed().operations().forEach(step -> seen.add(step.description()));
          crossing += layer.output().layout().extent() > lanes.space().width() ? 1 : 0;
        }
      }
    }
    assertThat(crossing).isGreaterThan(5);
    assertThat(seen).contains("DensePack dot products", "combine maps", "homomorphic grouping");
    assertThat(seen.contains("homomorphic Im2Col")).isEqualTo(!pattern.firstIsDense);
  }

  /** A factorized pair, first or after another layer, and maybe a 1×1 layer after its square. */
  private static Network withPair(Random random) {
    Shape input = new Shape(1 + random.nextInt(2), 3 + random.nextInt(6), 3 + random.nextInt(6));
    List<Layer> layers = new ArrayList<>();
    Shape shape = input;
    for (char kind :
        List.of("c1sd", "csc1sd", "cc1s1sd", "cs1sc1").get(random.nextInt(4)).toCharArray()) {
      if (kind == 's') {
        layers.add(new Square("square" + layers.size()));
      } else {
        Geometry geometry =
            switch (kind) {
              case 'c' -> RandomChains.geometry(random, shape);
              case '1' -> new Geometry(shape, 1 + random.nextInt(5), 1, Axis.POINT, Axis.POINT);
              default -> Geometry.dense(shape, 3);
            };
        layers.add(RandomChains.linear(random, "layer" + layers.size(), geometry));
        shape = geometry.output();
      }
    }
    return new Network(input, layers);
  }

  @Test
  void thePlannersOwnChoicesAreExactUnderEveryLaneCount() {
    for (int lanes = 1; lanes <= 32768; lanes *= 2) {
      Random random = new Random(lanes);
      CompileOptions options = CompileOptions.builder().lanes(lanes).images(lanes).build();
      ServerPlan plan = Planner.compile(RandomChains.any(random, 2), options);
      assertThat(plan.client().imagesPerBatch()).isEqualTo(lanes);
      SlotRun.check(plan, random);
    }
  }
}
