package dev.millrace.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Draws the ratios of a comparison as an SVG picture: a bar for each server, from 1 on a logarithmic scale. */
final class RatioChart {
    private static final List<String> COLOURS = List.of("#1f6fb2", "#e08a1e", "#3d9150", "#8a5fb5");
    private static final int WIDTH = 900;
    private static final int TOP = 70;
    private static final int BAR = 13;
    private static final int GAP = 12;
    private static final int BASELINE_X = 560;
    private static final int PIXELS_PER_DOUBLING = 62;
    private static final int MAX_DOUBLINGS = 4;

    private final StringBuilder svg = new StringBuilder();

    private RatioChart() {}

    /** Every measure has a ratio for each of the servers, in their order. */
    static String of(String base, List<String> servers, Map<Measurement, List<Double>> ratios) {
        RatioChart chart = new RatioChart();
        int row = servers.size() * BAR + GAP;
        int bottom = TOP + ratios.size() * row;
        chart.add(String.format(
                Locale.ROOT,
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>",
                WIDTH,
                bottom + 26));
        chart.add("<rect width='100%' height='100%' fill='white'/>");
        chart.add(String.format(
                Locale.ROOT,
                "<text x='12' y='24' font-size='15' font-weight='bold'>Rate as a multiple of %s’s</text>",
                escaped(base)));
        for (int i = 0; i < servers.size(); i++) {
            chart.add(String.format(
                    Locale.ROOT, "<rect x='%d' y='38' width='12' height='12' fill='%s'/>", 12 + 200 * i, colour(i)));
            chart.add(
                    String.format(Locale.ROOT, "<text x='%d' y='48'>%s</text>", 30 + 200 * i, escaped(servers.get(i))));
        }
        chart.scale(bottom);
        int y = TOP;
        for (Map.Entry<Measurement, List<Double>> measure : ratios.entrySet()) {
            chart.bars(measure.getKey(), measure.getValue(), y);
            y += row;
        }
        chart.add("</svg>");
        return chart.svg.toString();
    }

    private void scale(int bottom) {
        for (int doublings = -MAX_DOUBLINGS + 1; doublings <= MAX_DOUBLINGS; doublings++) {
            int x = BASELINE_X + doublings * PIXELS_PER_DOUBLING;
            add(String.format(
                    Locale.ROOT,
                    "<path d='M%d %dV%d' stroke='%s'/>",
                    x,
                    TOP - 6,
                    bottom,
                    doublings == 0 ? "#333" : "#ddd"));
            add(String.format(
                    Locale.ROOT,
                    "<text x='%d' y='%d' text-anchor='middle'>%s</text>",
                    x,
                    bottom + 16,
                    doublings < 0 ? "1/" + (1 << -doublings) : (1 << doublings) + "×"));
        }
    }

    private void bars(Measurement measure, List<Double> ratios, int top) {
        add(String.format(
                Locale.ROOT, "<text x='12' y='%d'>%s</text>", top + ratios.size() * BAR / 2 + 4, measure.label()));
        for (int i = 0; i < ratios.size(); i++) {
            double doublings = Math.log(ratios.get(i)) / Math.log(2);
            double end = BASELINE_X
                    + PIXELS_PER_DOUBLING * Math.max(-MAX_DOUBLINGS, Math.min(MAX_DOUBLINGS + 0.5, doublings));
            int y = top + i * BAR;
            add(String.format(
                    Locale.ROOT,
                    "<rect x='%.1f' y='%d' width='%.1f' height='%d' fill='%s'/>",
                    Math.min(BASELINE_X, end),
                    y,
                    Math.abs(end - BASELINE_X),
                    BAR - 1,
                    colour(i)));
            add(String.format(
                    Locale.ROOT,
                    "<text x='%.1f' y='%d' font-size='11'>%.2f×</text>",
                    Math.max(BASELINE_X, end) + 4,
                    y + BAR - 3,
                    ratios.get(i)));
        }
    }

    private static String colour(int server) {
        return COLOURS.get(server % COLOURS.size());
    }

    private static String escaped(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;");
    }

    private void add(String element) {
        svg.append(element).append('\n');
    }
}
