/* A small-strain viscoelastic law, written by viscogap {{version}}.
 *
 * Stress is in {{stress_unit}} and time in {{time_unit}}. C99 or C++; link with -lm.
 * Nothing is allocated and nothing is kept between calls, so threads may share it.
 *
 * Components are 11, 22, 33, 12, 13, 23, or 11, 22, 12 in plane stress. Shear strains are
 * engineering strains (twice the tensor component). tangent[i][j] is d stress[i] / d strain[j];
 * it is {{symmetry}}.
 */
#ifndef VISCOGAP_H
#define VISCOGAP_H

#include <float.h>
#include <math.h>
#include <string.h>

#define VISCOGAP_BRANCHES {{branches}}
/* The viscous strain of each branch, then the strain 33. All zero at rest. */
#define VISCOGAP_STATE_SIZE (6 * VISCOGAP_BRANCHES + 1)

enum { VISCOGAP_OK = 0, VISCOGAP_FAILED = 1 };

/* Energies are per volume: what is stored at the end of the step, and what was lost in it. */
typedef struct {
    double stress[6], tangent[6][6], free_energy, dissipated, state[VISCOGAP_STATE_SIZE];
} viscogap_solid_response;

typedef struct {
    double stress[3], tangent[3][3], free_energy, dissipated, state[VISCOGAP_STATE_SIZE];
    double thickness_strain;
} viscogap_plane_stress_response;

/* One backward Euler step of length dt >= 0 from `state` to the total `strain`. On
 * VISCOGAP_FAILED the response is untouched: try a shorter step. `state` may be response->state. */
static inline int viscogap_solid(const double strain[6], double dt, const double *state,
                                 viscogap_solid_response *response);
static inline int viscogap_plane_stress(const double strain[3], double dt, const double *state,
                                        viscogap_plane_stress_response *response);

/* ---- The model. Names that start with vg_ are private. ---- */

/* Spring 0 is the equilibrium. Spring b has network 2b, and its dashpot network 2b - 1. */
enum { VG_SPRINGS = VISCOGAP_BRANCHES + 1, VG_ITERATIONS = 2000 };
enum { VG_MOST_NEURONS = {{most_neurons}}, VG_DEEP = {{inner_neurons}} > 0 };
static const double vg_small = 1e-290, vg_far = 1e290;
static const double vg_tolerance = 1e-9; /* the last step is applied, so about its square is left */
static const double vg_strain_scale = {{strain_scale}}, vg_stress_scale = {{stress_scale}};
{{tables}}

/* ---- Networks ---- */

typedef struct {
    double sum, on, off; /* the activation's argument, its sigmoid, and 1 - sigmoid */
    double slope[6];     /* d sum / d input */
    double effect;       /* d network / d activation */
} vg_neuron;

typedef struct {
    int index, size, inner; /* the first `inner` neurons feed others */
    const int *links;
    vg_neuron rest[VG_MOST_NEURONS];
} vg_network;

/* Derivatives of a potential along the principal axes of its argument. */
typedef struct {
    double gradient[3], hessian[3][3];
    double shear[3];      /* the Hessian in the planes 12, 13 and 23 */
    double context[3][3]; /* d gradient / d invariants of the total strain */
} vg_derivatives;

static const int vg_planes[3][2] = {{0, 1}, {0, 2}, {1, 2}};

static inline double vg_size(const double v[3]) { return fabs(v[0]) + fabs(v[1]) + fabs(v[2]); }

static inline double vg_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double vg_softplus(double x) { return (x > 0 ? x : 0) + log1p(exp(-fabs(x))); }

/* exp(x) - 1 - x */
static inline double vg_exp_tail(double x) {
    if (fabs(x) > 0.125) return exp(x) - 1 - x;
    return x * x * (1. / 2 + x * (1. / 6 + x * (1. / 24 + x * (1. / 120 + x * (1. / 720
        + x * (1. / 5040 + x * (1. / 40320 + x * (1. / 362880 + x * (1. / 3628800)))))))));
}

/* How far softplus lies above its tangent at rest, without cancellation. */
static inline double vg_bend(const vg_neuron *rest, double shift) {
    if (fabs(shift) > 500)
        return vg_softplus(rest->sum + shift) - vg_softplus(rest->sum) - rest->on * shift;
    return log1p(rest->off * vg_exp_tail(-rest->on * shift)
                 + rest->on * vg_exp_tail(rest->off * shift));
}

static inline void vg_activate(vg_neuron *neuron, double sum) {
    const double decay = exp(-fabs(sum)), large = 1 / (1 + decay);
    neuron->sum = sum;
    neuron->on = sum > 0 ? large : decay * large;
    neuron->off = sum > 0 ? decay * large : large;
}

/* Neuron j's bias, output weight, six input weights, and weights on the layer before. */
static inline const double *vg_weights_of(const vg_network *net, int j) {
    return vg_weights + net->links[3 * j];
}

/* The width of the layer before neuron j. */
static inline int vg_fed(const vg_network *net, int j) {
    return VG_DEEP == 0 ? 0 : net->links[3 * j + 2];
}

/* The weighted sum of `values` over the layer before neuron j. */
static inline double vg_gather(const vg_network *net, int j, const double *values) {
    double sum = 0;
    for (int k = 0; k < vg_fed(net, j); k++)
        sum += vg_weights_of(net, j)[8 + k] * values[net->links[3 * j + 1] + k];
    return sum;
}

/* Slopes forwards through the layers, then effects backwards. */
static inline void vg_chain(const vg_network *net, vg_neuron *neurons) {
    for (int j = 0; j < net->size; j++) {
        const double *w = vg_weights_of(net, j);
        const vg_neuron *before = neurons + net->links[3 * j + 1];
        neurons[j].effect = w[1];
        memcpy(neurons[j].slope, w + 2, sizeof neurons[j].slope);
        for (int k = 0; k < vg_fed(net, j); k++)
            for (int i = 0; i < 6; i++)
                neurons[j].slope[i] += w[8 + k] * before[k].on * before[k].slope[i];
    }
    for (int j = net->size - 1; j >= 0; j--)
        for (int k = 0; k < vg_fed(net, j); k++)
            neurons[net->links[3 * j + 1] + k].effect +=
                vg_weights_of(net, j)[8 + k] * neurons[j].on * neurons[j].effect;
}

/* Evaluates a network where its own argument is zero. */
static inline void vg_rest(vg_network *net, int index, const double context[3]) {
    double activations[VG_MOST_NEURONS] = {0};
    net->index = index;
    net->links = vg_links + 3 * vg_first[index];
    net->size = vg_first[index + 1] - vg_first[index];
    net->inner = vg_inner[index];
    for (int j = 0; j < net->size; j++) {
        const double *w = vg_weights_of(net, j);
        vg_activate(net->rest + j, w[0] + vg_dot(w + 5, context) + vg_gather(net, j, activations));
        if (j < net->inner) activations[j] = vg_softplus(net->rest[j].sum);
    }
    vg_chain(net, net->rest);
}

/* tr s, tr dev(s)^2 and tr s^4; slopes[i] holds their derivatives in the principal value i. */
static inline void vg_invariants(const double s[3], double x[3], double slopes[3][3]) {
    x[0] = x[1] = x[2] = 0;
    for (int i = 0; i < 3; i++) {
        const double deviator = ((s[i] - s[0]) + (s[i] - s[1]) + (s[i] - s[2])) * (1. / 3);
        const double cube = s[i] * s[i] * s[i];
        x[0] += s[i], x[1] += deviator * deviator, x[2] += cube * s[i];
        slopes[i][0] = 1, slopes[i][1] = 2 * deviator, slopes[i][2] = 4 * cube;
    }
}

/* The potential: the network less its value and its slope at rest. No term is negative. */
static inline double vg_potential(const vg_network *net, const double s[3]) {
    double x[3], slopes[3][3], rises[VG_MOST_NEURONS] = {0};
    vg_invariants(s, x, slopes);
    double value = vg_skip[2 * net->index] * x[1] + vg_skip[2 * net->index + 1] * x[2];
    for (int j = 0; j < net->size; j++) {
        const double *w = vg_weights_of(net, j);
        const vg_neuron *rest = net->rest + j;
        const double shift = vg_dot(w + 2, x) + vg_gather(net, j, rises);
        const double bend = vg_bend(rest, shift);
        rises[j] = bend + rest->on * shift;
        value += rest->effect * (bend + rest->on * (w[3] * x[1] + w[4] * x[2]));
    }
    return value;
}

static inline void vg_differentiate(const vg_network *net, const double s[3], vg_derivatives *d) {
    vg_neuron now[VG_MOST_NEURONS];
    double x[3], slopes[3][3], rises[VG_MOST_NEURONS] = {0}, turns[VG_MOST_NEURONS] = {0};
    double first[3] = {0, vg_skip[2 * net->index], vg_skip[2 * net->index + 1]};
    double second[6][3] = {{0}};
    vg_invariants(s, x, slopes);
    for (int j = 0; j < net->size; j++) {
        const vg_neuron *rest = net->rest + j;
        const double shift = vg_dot(vg_weights_of(net, j) + 2, x) + vg_gather(net, j, rises);
        vg_activate(now + j, rest->sum + shift);
        /* The sigmoid less its value at rest. Large output weights would magnify a rounding. */
        if (fabs(shift) < 0.125) turns[j] = rest->on * now[j].off * (shift + vg_exp_tail(shift));
        else turns[j] = rest->sum < 0 ? now[j].on - rest->on : rest->off - now[j].off;
        if (j < net->inner) rises[j] = vg_bend(rest, shift) + rest->on * shift;
    }
    vg_chain(net, now);
    for (int j = 0; j < net->size; j++) {
        const vg_neuron *n = now + j, *rest = net->rest + j;
        const double curve = n->effect * n->on * n->off;
        const double curve_at_rest = rest->effect * rest->on * rest->off * rest->slope[0];
        first[0] += rest->effect * turns[j] * n->slope[0];
        for (int k = 1; k < 3; k++) first[k] += n->effect * n->on * vg_weights_of(net, j)[2 + k];
        for (int l = 0; l < 6; l++)
            for (int k = 0; k < 3; k++) second[l][k] += curve * n->slope[l] * n->slope[k];
        for (int l = 3; l < 6; l++) second[l][0] -= curve_at_rest * rest->slope[l];
    }
    for (int i = 0; i < 3; i++) {
        const double a = s[vg_planes[i][0]], b = s[vg_planes[i][1]];
        double row[3];
        for (int l = 0; l < 3; l++) {
            row[l] = vg_dot(second[l], slopes[i]);
            d->context[i][l] = vg_dot(second[3 + l], slopes[i]);
        }
        for (int j = 0; j < 3; j++) d->hessian[i][j] = vg_dot(row, slopes[j]) - 2. / 3 * first[1];
        d->hessian[i][i] += 2 * first[1] + 12 * first[2] * s[i] * s[i];
        d->gradient[i] = vg_dot(first, slopes[i]);
        d->shear[i] = 2 * first[1] + 4 * first[2] * (a * a + a * b + b * b);
    }
}

/* ---- The time step ----
 * The law is isotropic, so a spring's strain keeps the principal axes that it has with its
 * dashpot locked, and Newton's method needs only the three principal values. */

typedef struct {
    vg_network energy;
    double basis[6][6]; /* unit tensors along the three axes, then in the three planes */
    double locked[3], strain[3], force[3];
    double stiffness[3][3], shear[3]; /* d force / d locked */
    double coupling[3][3];            /* d force / d principal total strain, through the dashpot */
    double drift[3];                  /* d strain / d strain 33 */
} vg_spring;

/* Jacobi's method. Axis 3 stays in place if the shears 13 and 23 are zero. */
static inline void vg_principal(const double e[6], double values[3], double basis[6][6]) {
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double shears[3] = {e[3] / 2, e[4] / 2, e[5] / 2};
    const double negligible = DBL_EPSILON * (vg_size(e) + vg_size(shears));
    memcpy(values, e, 3 * sizeof(double));
    for (int turn = 0; turn < 60 && vg_size(shears) > negligible; turn++) {
        const int plane = turn % 3, p = vg_planes[plane][0], q = vg_planes[plane][1];
        if (fabs(shears[plane]) <= negligible / 4) continue;
        const double ratio = (values[q] - values[p]) / (2 * shears[plane]);
        const double t = copysign(1, ratio) / (fabs(ratio) + sqrt(1 + ratio * ratio));
        const double c = 1 / sqrt(1 + t * t), s = t * c;
        const double with_p = shears[2 - q], with_q = shears[2 - p];
        values[p] -= t * shears[plane], values[q] += t * shears[plane], shears[plane] = 0;
        shears[2 - q] = c * with_p - s * with_q, shears[2 - p] = s * with_p + c * with_q;
        for (int k = 0; k < 3; k++) {
            const double a = axes[p][k], b = axes[q][k];
            axes[p][k] = c * a - s * b, axes[q][k] = s * a + c * b;
        }
    }
    for (int i = 0; i < 3; i++) {
        const double *a = axes[vg_planes[i][0]], *b = axes[vg_planes[i][1]];
        for (int k = 0; k < 3; k++) {
            const int p = vg_planes[k][0], q = vg_planes[k][1];
            basis[i][k] = axes[i][k] * axes[i][k];
            basis[i][3 + k] = axes[i][p] * axes[i][q];
            basis[3 + i][k] = sqrt(2.) * a[k] * b[k];
            basis[3 + i][3 + k] = sqrt(.5) * (a[p] * b[q] + a[q] * b[p]);
        }
    }
}

static inline void vg_multiply(double a[3][3], double b[3][3], double product[3][3]) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            product[i][j] = a[i][0] * b[0][j] + a[i][1] * b[1][j] + a[i][2] * b[2][j];
}

/* The inverse of 1 + h a, by elimination: a determinant would cancel where a dashpot is fast in
 * one direction only. */
static inline void vg_resolvent(double h, double a[3][3], double inverse[3][3]) {
    double m[3][6], pivot[6];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) m[i][j] = (i == j) + h * a[i][j], m[i][3 + j] = i == j;
    for (int k = 0; k < 3; k++) {
        int best = k;
        for (int i = k + 1; i < 3; i++)
            if (fabs(m[i][k]) > fabs(m[best][k])) best = i;
        const double scale = 1 / m[best][k];
        for (int j = 0; j < 6; j++) pivot[j] = scale * m[best][j], m[best][j] = m[k][j];
        for (int i = 0; i < 3; i++) {
            const double factor = m[i][k];
            for (int j = 0; j < 6; j++) m[i][j] -= factor * pivot[j];
        }
        memcpy(m[k], pivot, sizeof pivot);
    }
    for (int i = 0; i < 3; i++) memcpy(inverse[i], m[i] + 3, sizeof inverse[i]);
}

/* Solves strain - locked + h rate(force(strain)) = 0 for spring b in at most `tries` steps, and
 * returns the length of the last. If the steps do not shrink, as at a sharp neuron, the solution
 * is followed from rest instead, through growing shares of `locked`. */
static inline double vg_relax(vg_spring *spring, int b, double h, const double total[3],
                              int tries) {
    const double size = vg_size(spring->locked);
    vg_network dashpot;
    vg_derivatives elastic, viscous;
    double context[3], slopes[3][3], product[3][3], inverse[3][3], flow[3][3], residual[3];
    double step[3], length, longest = 8 * size, anchor[3] = {0}, reached = 0, goal = 1, stride;
    vg_invariants(total, context, slopes);
    vg_rest(&dashpot, 2 * b - 1, context);
    do {
        vg_differentiate(&spring->energy, spring->strain, &elastic);
        vg_differentiate(&dashpot, elastic.gradient, &viscous);
        for (int i = 0; i < 3; i++)
            residual[i] = goal * spring->locked[i] - spring->strain[i] - h * viscous.gradient[i];
        vg_multiply(viscous.hessian, elastic.hessian, product);
        vg_resolvent(h, product, inverse);
        for (int i = 0; i < 3; i++) spring->strain[i] += step[i] = vg_dot(inverse[i], residual);
        length = vg_size(step);
        if (length <= vg_tolerance * size + DBL_MIN) {
            if (goal >= 1) break;
            memcpy(anchor, spring->strain, sizeof anchor);
            stride = 2 * (goal - reached), reached = goal;
        } else if (length < longest) {
            longest = 0.75 * length;
            continue;
        } else {
            memcpy(spring->strain, anchor, sizeof anchor);
            stride = (goal - reached) / 4;
        }
        goal = fmin(reached + stride, 1), longest = 8 * size, length = vg_far;
    } while (--tries > 0);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) flow[i][j] = -h * vg_dot(viscous.context[i], slopes[j]);
    vg_multiply(elastic.hessian, inverse, spring->stiffness);
    vg_multiply(spring->stiffness, flow, spring->coupling);
    vg_multiply(inverse, flow, product);
    for (int i = 0; i < 3; i++) {
        spring->force[i] = elastic.gradient[i] + vg_dot(elastic.hessian[i], step);
        spring->shear[i] = elastic.shear[i] / (1 + h * viscous.shear[i] * elastic.shear[i]);
        spring->drift[i] = inverse[i][2] + product[i][2];
    }
    return goal < 1 ? vg_far : length;
}

/* A spring whose dashpot has no time to move. */
static inline void vg_hold(vg_spring *spring) {
    vg_derivatives elastic;
    vg_differentiate(&spring->energy, spring->locked, &elastic);
    memcpy(spring->stiffness, elastic.hessian, sizeof elastic.hessian);
    memset(spring->coupling, 0, sizeof spring->coupling);
    for (int i = 0; i < 3; i++) {
        spring->strain[i] = spring->locked[i];
        spring->force[i] = elastic.gradient[i];
        spring->shear[i] = elastic.shear[i];
        spring->drift[i] = i == 2;
    }
}

/* Solves every branch, and in plane stress the strain 33 as well. In a hurry, all unknowns take
 * plain Newton steps together, which is quickest, but is given up at the first sign of trouble.
 * Otherwise the branches are solved inside each step of the strain 33. */
static inline int vg_solve(vg_spring *springs, double dt, int plane_stress, int hurry) {
    double low = -DBL_MAX, high = DBL_MAX, last = DBL_MAX;
    for (vg_spring *s = springs; s < springs + VG_SPRINGS; s++)
        memcpy(s->strain, s->locked, sizeof s->strain);
    for (int iteration = 0; iteration < VG_ITERATIONS; iteration++) {
        double stress = 0, slope = 0, size = 0, left = 0;
        for (int b = 0; b < VG_SPRINGS; b++) {
            /* A longer step relaxes no further, and is lost to round-off. */
            const double h = fmin(dt * vg_rates[b], 1e10);
            if (b == 0 || !(h > 0)) vg_hold(springs + b);
            else left += vg_relax(springs + b, b, h, springs[0].locked, hurry ? 1 : VG_ITERATIONS);
            stress += springs[b].force[2];
            slope += springs[b].stiffness[2][2] + springs[b].coupling[2][2];
            size += vg_size(springs[b].locked);
        }
        const int relaxed = left <= vg_tolerance * size + vg_small;
        if (!relaxed && !hurry) return VISCOGAP_FAILED;
        if (!plane_stress) return VISCOGAP_OK;
        /* The steps stay modest, and inside a bracket of the root once there is one. */
        const double now = springs[0].locked[2];
        double step = fabs(stress) < slope * size ? -stress / slope : copysign(size, -stress);
        if (fabs(stress) <= vg_small) step = 0;
        const int done = relaxed && fabs(step) <= vg_tolerance * size;
        if (!done && hurry && !(fabs(step) + left < fmin(2 * size, 0.95 * last))) break;
        if (!done && !hurry) {
            *(stress > 0 ? &high : &low) = now;
            if (low > -DBL_MAX && high < DBL_MAX && fabs(step) > fmin(high - low, last / 2))
                step = (low + high) / 2 - now;
        }
        last = fabs(step) + left;
        for (vg_spring *s = springs; s < springs + VG_SPRINGS; s++) {
            s->locked[2] += step;
            for (int i = 0; i < 3; i++) {
                s->strain[i] += s->drift[i] * step;
                s->force[i] += (s->stiffness[i][2] + s->coupling[i][2]) * step;
            }
        }
        if (done) return VISCOGAP_OK;
    }
    return VISCOGAP_FAILED;
}

/* Adds a spring's share of the stress and the tangent. */
static inline void vg_assemble(const vg_spring *spring, const vg_spring *total,
                               viscogap_solid_response *r) {
    const double modulus = vg_stress_scale / vg_strain_scale;
    for (int i = 0; i < 3; i++) {
        const double *axis = spring->basis[i], *plane = spring->basis[3 + i];
        double row[6] = {0};
        for (int j = 0; j < 3; j++)
            for (int l = 0; l < 6; l++)
                row[l] += spring->stiffness[i][j] * spring->basis[j][l]
                          + spring->coupling[i][j] * total->basis[j][l];
        for (int k = 0; k < 6; k++) {
            const double along = modulus * axis[k], across = modulus * spring->shear[i] * plane[k];
            r->stress[k] += vg_stress_scale * spring->force[i] * axis[k];
            for (int l = 0; l < 6; l++) r->tangent[k][l] += along * row[l] + across * plane[l];
        }
    }
}

static inline int vg_update(const double strain[6], double dt, const double *state,
                            int plane_stress, viscogap_solid_response *r) {
    const double none[3] = {0, 0, 0}, energy = vg_stress_scale * vg_strain_scale;
    vg_spring springs[VG_SPRINGS];
    memset(r, 0, sizeof *r);
    memcpy(r->state, state, sizeof r->state);
    for (int b = 0; b < VG_SPRINGS; b++) {
        double locked[6];
        for (int k = 0; k < 6; k++)
            locked[k] = (strain[k] - (b ? state[6 * (b - 1) + k] : 0)) / vg_strain_scale;
        if (!(dt >= 0 && vg_size(locked) + vg_size(locked + 3) <= DBL_MAX)) return VISCOGAP_FAILED;
        vg_principal(locked, springs[b].locked, springs[b].basis);
        vg_rest(&springs[b].energy, 2 * b, none);
    }
    if ((!plane_stress || vg_solve(springs, dt, 1, 1)) && vg_solve(springs, dt, plane_stress, 0))
        return VISCOGAP_FAILED;
    for (int b = 0; b < VG_SPRINGS; b++) {
        const vg_spring *s = springs + b;
        vg_assemble(s, springs, r);
        r->free_energy += energy * vg_potential(&s->energy, s->strain);
        for (int i = 0; i < 3 && b > 0; i++) {
            const double slip = s->locked[i] - s->strain[i];
            r->dissipated += energy * s->force[i] * slip;
            for (int k = 0; k < 6; k++)
                r->state[6 * (b - 1) + k] += (k < 3 ? 1 : 2) * vg_strain_scale * slip * s->basis[i][k];
        }
    }
    r->state[6 * VISCOGAP_BRANCHES] =
        plane_stress ? vg_strain_scale * springs[0].locked[2] : strain[2];
    const double check = vg_size(r->stress) + fabs(r->tangent[0][0]) + r->free_energy;
    return check <= DBL_MAX ? VISCOGAP_OK : VISCOGAP_FAILED;
}

static inline int viscogap_solid(const double strain[6], double dt, const double *state,
                                 viscogap_solid_response *response) {
    viscogap_solid_response r;
    if (vg_update(strain, dt, state, 0, &r)) return VISCOGAP_FAILED;
    *response = r;
    return VISCOGAP_OK;
}

static inline int viscogap_plane_stress(const double strain[3], double dt, const double *state,
                                        viscogap_plane_stress_response *response) {
    const double full[6] = {strain[0], strain[1], state[6 * VISCOGAP_BRANCHES], strain[2], 0, 0};
    const int kept[3] = {0, 1, 3};
    viscogap_solid_response r;
    if (vg_update(full, dt, state, 1, &r)) return VISCOGAP_FAILED;
    const double compliance = fabs(r.tangent[2][2]) > DBL_MIN ? 1 / r.tangent[2][2] : 0;
    for (int i = 0; i < 3; i++) {
        const double *row = r.tangent[kept[i]];
        response->stress[i] = r.stress[kept[i]];
        for (int j = 0; j < 3; j++)
            response->tangent[i][j] = row[kept[j]] - row[2] * compliance * r.tangent[2][kept[j]];
    }
    memcpy(response->state, r.state, sizeof r.state);
    response->free_energy = r.free_energy;
    response->dissipated = r.dissipated;
    response->thickness_strain = r.state[6 * VISCOGAP_BRANCHES];
    return VISCOGAP_OK;
}

#endif
