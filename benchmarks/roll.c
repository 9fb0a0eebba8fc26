/* The roll ensemble of models/capsize/roll.py, with a well, as a peer for its speed. */
#include <math.h>
#include <stdlib.h>

enum { TERMS = 7 };
typedef struct { float step, failure, stiffness, linear, quadratic, steady, ramp_steps; } Model;
typedef struct { float breadth, freeboard, bulwark, port_height, port_open_fraction, discharge, per_volume, per_plane; } Deck;

static inline float sine(float a) { float s = a * a; return a * (1 - s / 6 * (1 - s / 20 * (1 - s / 42))); }
static inline float cosine(float a) { float s = a * a; return 1 - s / 2 * (1 - s / 12 * (1 - s / 30)); }

static inline float over_sill(float outside, float inside, float sill) {
  float outer = fmaxf(outside - sill, 0), inner = fmaxf(inside - sill, 0), head = fabsf(outer - inner);
  return copysignf(sqrtf(head) * (2.f / 3 * head + fminf(outer, inner)), outer - inner);
}

static inline float inflow(Deck d, float outside, float inside) {
  float ports = over_sill(outside, inside, 0) - over_sill(outside, inside, d.port_height);
  return d.discharge * (over_sill(outside, inside, d.bulwark) + d.port_open_fraction * ports);
}

static inline float moment(Deck d, float low, float slope, float s, float c) {
  float width = fminf(low / slope, d.breadth), high = low - width * slope, area = width * (low + high) / 2;
  float across = d.breadth * area / 2 - width * width * (low + 2 * high) / 6;
  return across * c + (d.freeboard * area + width * (low * low + low * high + high * high) / 6) * s;
}

void simulate(const Model *model, const Deck *deck, const float *restrict signals, long steps, long runs,
              const float *restrict terms, const float *restrict scale, float *restrict roll, float *restrict rate,
              float *restrict water, float *restrict greatest) {
  const Model m = *model;
  const Deck d = *deck;
  float *restrict weight = calloc(runs, 4), *restrict inertia = calloc(runs, 4), *restrict lever = calloc(runs, 4);
  for (long step = 0; step < steps; step++) {
    float ramp = fminf((step + 1) / m.ramp_steps, 1);
    const float *forcing = signals + step * runs, *gm = forcing + steps * runs, *port = gm + steps * runs;
    const float *starboard = port + steps * runs, *heave = starboard + steps * runs, *first = heave - step * runs;
    const float *before = first + (step + steps - 1) % steps * runs, *after = first + (step + 1) % steps * runs;
#pragma omp simd
    for (long i = 0; i < runs; i++) {
      float heel = fminf(fabsf(roll[i]), 1.3f), s = sine(heel), c = cosine(heel), slope = fmaxf(s / c, 1e-6f);
      float rise = d.breadth * slope, p = ramp * port[i], q = ramp * starboard[i];
      float low = water[i] < d.breadth * rise / 2 ? sqrtf(2 * water[i] * slope) : water[i] / d.breadth + rise / 2;
      float calm = water[i] * d.per_plane - d.freeboard;
      float flow = inflow(d, calm + rise / 2 + (roll[i] > 0 ? q : p), low) +
                   inflow(d, calm - rise / 2 + (roll[i] > 0 ? p : q), fmaxf(low - rise, 0));
      water[i] = fmaxf(water[i] + m.step * flow, 0);
      float inside = moment(d, low, slope, s, c);
      float excess = fmaxf(inside - moment(d, fmaxf(calm + rise / 2, 0), slope, s, c), 0);
      float width = fminf(low / slope, d.breadth), out = (d.breadth - width) / 2;
      float spin = water[i] * (out * out + width * width / 12) * d.per_volume / 9.81f * excess / fmaxf(inside, 1e-6f);
      float arm = (roll[i] > 0 ? excess : -excess) * d.per_volume;
      float heaving = (after[i] - before[i]) / 2 * (arm - weight[i]) + (after[i] - 2 * heave[i] + before[i]) * arm;
      lever[i] = arm + ramp * heaving / (m.step * m.step * 9.81f) - rate[i] * (spin - inertia[i]) / m.step;
      weight[i] = arm, inertia[i] = spin;
    }
#pragma omp simd
    for (long i = 0; i < runs; i++) {
      float fraction = roll[i] / m.failure, gz = 0;
      for (int term = TERMS - 1; term >= 0; term--) gz = gz * fraction * fraction + terms[term * runs + i];
      float righting = gz * fraction + ramp * gm[i] * sine(roll[i]) - lever[i];
      float push = (ramp * (forcing[i] + m.steady) - m.stiffness * righting) / (1 + m.stiffness * inertia[i]);
      float drag = m.step / 2 * scale[i] * (m.linear + m.quadratic * fabsf(rate[i] + m.step / 2 * push));
      rate[i] = (rate[i] * (1 - drag) + m.step * push) / (1 + drag);
      roll[i] = fminf(fmaxf(roll[i] + m.step * rate[i], -m.failure), m.failure);
      greatest[i] = fmaxf(greatest[i], fabsf(roll[i]));
    }
  }
  free(weight), free(inertia), free(lever);
}
