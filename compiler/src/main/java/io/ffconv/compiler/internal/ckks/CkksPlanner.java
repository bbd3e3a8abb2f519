package io.ffconv.compiler.internal.ckks;

import io.ffconv.InputException;
import io.ffconv.compiler.internal.graph.GraphLayoutSearch;
import io.ffconv.compiler.internal.graph.GraphLayouts;
import io.ffconv.compiler.internal.graph.PlanRequest;
import io.ffconv.compiler.internal.graph.Wiring;
import io.ffconv.he.internal.bootstrap.BootstrapCost;
import io.ffconv.model.internal.fit.FitResult;
import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphEvaluator;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.integer.InputCoding;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.plan.internal.ClearForm;
import io.ffconv.plan.internal.ClientPlan;
import io.ffconv.plan.internal.Readout;
import io.ffconv.plan.internal.ResultSlots;
import io.ffconv.plan.internal.ServerPlan;
import io.ffconv.plan.internal.layout.InputPacking;
import io.ffconv.plan.internal.layout.Lanes;
import io.ffconv.plan.internal.layout.Layout;
import io.ffconv.plan.internal.operation.SeparateParts;
import io.ffconv.plan.internal.packing.ClientIm2Col;
import io.ffconv.plan.internal.program.Program;
import io.ffconv.plan.internal.program.WorkingSet;
import io.ffconv.plan.internal.scheme.CkksScheme;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;

/** Turns a polynomial network into the cheapest secure CKKS plan that is precise enough. */
public final class CkksPlanner {
  /** What a task may take unless the user says otherwise, where some plan fits it. */
  private static final long USUAL_TASK_MEMORY = 6L << 30;

  /** Beside the tensors, a task holds the copies of one slice, and scratch space. */
  private static final long WORKING_BYTES = 1L << 30;

  /**
   * The error may be this many times larger beside an output's variation than beside the logits.
   */
  private static final double VARIATION_SLACK = 4;

  private static final int VARIATION_INPUTS = 64;

  /** Pairing the inputs may raise the error by this factor. */
  private static final double PAIRING_ERROR = 1.05;

  /** A ring whose rough cost is this many times the best one's gets no search for layouts. */
  private static final double ROUGH_MARGIN = 2;

  /** {@code paired}: the client sends two vectors in each ciphertext. */
  private record Entry(
      ScaledChain scaled,
      Lanes lanes,
      GraphLayouts layouts,
      boolean paired,
      long excessBytes,
      double seconds) {
    ErrorBudget.Variances variances() {
      return scaled.budget().variances(layouts, paired);
    }

    double error() {
      return variances().total();
    }
  }

  private static final Comparator<Entry> BEST_FIRST =
      Comparator.comparingLong(Entry::excessBytes).thenComparingDouble(Entry::seconds);

  private final FitResult fit;
  private final Graph graph;
  private final InputCoding coding;
  private final PlanRequest request;
  private final double logitNorm;
  private final double allowedError;
  private final ChainSearch finder;
  private final List<ScaledChain> chains;
  private final GraphLayoutSearch search = new GraphLayoutSearch();

  /**
   * Finds the chains of primes, which is far quicker than making the plan.
   *
   * @param allowedError the relative error in the logits that rounding and noise may add
   */
  public CkksPlanner(FitResult fit, InputCoding coding, PlanRequest request, double allowedError) {
    this.fit = fit;
    this.graph = fit.network().graph();
    this.coding = coding;
    this.request = request;
    this.logitNorm = logitNorm(fit);
    this.allowedError = allowedError * shareForTheSteadiestOutput();
    finder = new ChainSearch(fit, coding, request, this.allowedError, 0);
    chains = finder.best();
  }

  /**
   * Where no chain keeps within {@code allowedError}, the plan is the most precise one, and its
   * readout says how precise that is.
   */
  public ServerPlan plan() {
    Entry best = search(chains, finder);
    // Diagonals round their weights far more coarsely than the scalars that the first chains
    // assume.
    double waste = best.scaled.budget().largestWaste(best.layouts);
    if (best.error() > allowedError && waste > 0) {
      ChainSearch finer = new ChainSearch(fit, coding, request, allowedError, waste);
      best =
          Collections.min(
              List.of(best, search(finer.best(), finer)), Comparator.comparingDouble(Entry::error));
    }
    ServerPlan plan = build(best);
    long needed = WorkingSet.ofWholeRun(plan.program());
    if (request.taskMemoryBytes() != null && needed > request.taskMemoryBytes()) {
      throw new InputException(
          "no plan fits a --task-memory of %d MB; the smallest found takes %d MB"
              .formatted(request.taskMemoryBytes() >> 20, (needed >> 20) + 1));
    }
    return plan;
  }

  /** What a plan would cost if every slot were full. */
  public double roughSeconds() {
    return leastRoughSeconds(chains, finder);
  }

  private static double leastRoughSeconds(List<ScaledChain> chains, ChainSearch finder) {
    return chains.stream()
        .mapToDouble(scaled -> scaled.chain().roughSeconds())
        .min()
        .orElseThrow(finder::tooDeep);
  }

  private Entry search(List<ScaledChain> chains, ChainSearch finder) {
    double cheapest = leastRoughSeconds(chains, finder);
    return chains.stream()
        .filter(
            scaled ->
                scaled.chain().roughSeconds() <= ROUGH_MARGIN * cheapest || request.lanes() != null)
        .flatMap(scaled -> withLayouts(scaled).stream())
        .min(BEST_FIRST)
        .orElseThrow(
            () ->
                new InputException(
                    "no packing fits this model into the lanes of a CKKS ciphertext, of which there are at most half the ring degree: leave out --lanes and --ring-degree"));
  }

  /**
   * Fewer lanes take less memory, but rotate more: the search stops once a plan fits and the next
   * is no better.
   */
  private Optional<Entry> withLayouts(ScaledChain scaled) {
    CkksScheme scheme = scaled.chain().scheme();
    Wiring wiring = wiring(scaled);

    Entry best = null;
    for (int count : request.laneCounts(scheme.ringDegree() / 2)) {
      Lanes lanes = scheme.lanes(count);
      long batches = request.batches(count);
      GraphLayouts layouts =
          search
              .cheapest(wiring, lanes.space(), scaled.chain().costs().ring(), batches)
              .orElse(null);
      if (layouts != null) {
        Entry entry = entry(scaled, wiring, lanes, layouts, false);
        Entry paired = entry(scaled, wiring, lanes, layouts, true);
        if (BEST_FIRST.compare(paired, entry) < 0
            && paired.error() <= PAIRING_ERROR * entry.error()) {
          entry = paired;
        }
        if (best == null || BEST_FIRST.compare(entry, best) < 0) {
          best = entry;
        } else if (best.excessBytes == 0) {
          break;
        }
      }
    }
    return Optional.ofNullable(best);
  }

  private Entry entry(
      ScaledChain scaled, Wiring wiring, Lanes lanes, GraphLayouts layouts, boolean paired) {
    long memory = Objects.requireNonNullElse(request.taskMemoryBytes(), USUAL_TASK_MEMORY);
    long bytes = layouts.peakRows(wiring, paired) * Double.BYTES * lanes.ringDegree();
    double batches = (double) request.batches(lanes.count());
    double seconds = layouts.seconds() * batches;
    if (paired) {
      PrimeChain chain = scaled.chain();
      int level = chain.schedule().inputLevel();
      int vectors = layouts.layout(Graph.INPUT).ciphertexts();
      int sent = new SeparateParts(vectors).inputs();
      seconds +=
          batches * (sent * chain.costs().product(level) - (vectors - sent) * inputSeconds(chain))
              + chain.costs().key(level, request.link(), chain.style());
    }
    long excess = Math.max(0, bytes + Math.min(bytes, WORKING_BYTES) - memory);
    return new Entry(scaled, lanes, layouts, paired, excess, seconds);
  }

  /** Encrypting, sending and reading one of the client's ciphertexts. */
  private double inputSeconds(PrimeChain chain) {
    int level = chain.schedule().inputLevel();
    return chain.costs().ring().readSeconds(level)
        + request.link().inputSeconds(chain.style().ringDegree(), level, chain.style().primeBits());
  }

  private Wiring wiring(ScaledChain scaled) {
    PrimeChain chain = scaled.chain();
    CkksCosts costs = chain.costs();
    List<Shape> shapes = graph.shapes();
    int inputLevel = chain.schedule().inputLevel();
    double reading = inputSeconds(chain);
    List<Wiring.Vertex> vertices =
        new ArrayList<>(
            List.of(
                new Wiring.Vertex(
                    graph.input(), List.of(), List.of(), inputLevel, reading, reading, false)));
    for (Node node : graph.nodes()) {
      int value = vertices.size();
      int level = chain.readingLevel(graph, value);
      double after =
          fit.network().watches().stream()
                  .filter(watch -> watch.value() == value)
                  .mapToDouble(costs::watch)
                  .sum()
              + (chain.schedule().refreshed().get(value)
                  ? BootstrapCost.of(chain.bootstrap()).seconds(2) / 2
                  : 0);
      vertices.add(
          new Wiring.Vertex(
              shapes.get(value),
              node.inputs(),
              scaled.budget().terms(value).stream().map(ScaledTerm::pattern).toList(),
              level,
              costs.node(node, level, false) + after,
              costs.node(node, level, true) + after,
              node instanceof Activation));
    }
    return new Wiring(vertices);
  }

  private ServerPlan build(Entry entry) {
    ScaledChain scaled = entry.scaled;
    GraphLayouts layouts = entry.layouts;
    CkksLowering.Lowered lowered =
        new CkksLowering(fit.network(), coding, scaled, layouts, entry.lanes).lower(entry.paired);
    ErrorBudget.Variances variances = entry.variances();
    double error = Math.sqrt(variances.encoding() + variances.noise());
    InputPacking image =
        ClientIm2Col.repeatedImage(layouts.layout(Graph.INPUT), entry.lanes.space());
    InputPacking input = new InputPacking(image.pixels(), image.entries(), entry.paired);
    Program program =
        new Program(
            scaled.chain().scheme(),
            entry.lanes.count(),
            input.ciphertexts(),
            CkksSteps.of(
                lowered.steps(),
                scaled.chain(),
                -StrictMath.log(Math.max(error, Double.MIN_NORMAL)) / StrictMath.log(2)));

    List<Layout> outputs =
        graph.outputs().stream().map(output -> layouts.layout(output.value())).toList();
    double[] logitScales =
        graph.outputs().stream()
            .flatMapToDouble(
                output -> {
                  Layout layout = layouts.layout(output.value());
                  return IntStream.range(0, layout.size())
                      .mapToDouble(
                          e -> 1 / scaled.scales().of(output.value())[e / layout.grid().area()]);
                })
            .toArray();
    int firstWatch = outputs.stream().mapToInt(Layout::ciphertexts).sum();
    int watches = lowered.readingScales().length;
    boolean bootstraps = program.bootstraps() > 0;
    Readout readout =
        new Readout.Approximate(
            scaled.scales().inputGain(),
            logitNorm,
            error,
            bootstraps ? error : Math.sqrt(variances.encoding()),
            bootstraps,
            new ResultSlots(
                IntStream.range(firstWatch, firstWatch + watches).toArray(),
                new int[watches],
                lowered.readingScales()));
    ClientPlan client =
        ClientPlan.of(
            program,
            coding,
            input,
            ResultSlots.of(outputs, 0, logitScales),
            ClientPlan.heads(graph.outputs(), graph.shapes()),
            readout);
    return new ServerPlan(
        "auto", client, program, new ClearForm.Polynomials(lowered.network()), null);
  }

  /**
   * A large offset, or a larger output beside it, would otherwise hide an error that drowns an
   * output.
   */
  private double shareForTheSteadiestOutput() {
    List<double[]> rows =
        new GraphEvaluator(graph)
            .logits(fit.checkInputs().stream().limit(VARIATION_INPUTS).toList());
    double share = 1;
    int first = 0;
    for (ClientPlan.Head head : ClientPlan.heads(graph.outputs(), graph.shapes())) {
      double variance =
          IntStream.range(first, first + head.size())
              .mapToDouble(
                  logit -> {
                    double mean = rows.stream().mapToDouble(row -> row[logit]).average().orElse(0);
                    return rows.stream()
                        .mapToDouble(row -> (row[logit] - mean) * (row[logit] - mean))
                        .average()
                        .orElse(0);
                  })
              .sum();
      share =
          variance > 0 ? Math.min(share, VARIATION_SLACK * Math.sqrt(variance) / logitNorm) : share;
      first += head.size();
    }
    return share;
  }

  private static double logitNorm(FitResult fit) {
    Graph graph = fit.network().graph();
    List<Shape> shapes = graph.shapes();
    return Math.sqrt(
        graph.outputs().stream()
            .mapToDouble(
                output ->
                    shapes.get(output.value()).area()
                        * Arrays.stream(fit.statistics().rootMeanSquare(output.value()))
                            .map(size -> size * size)
                            .sum())
            .sum());
  }
}
