#include <stdio.h>

#include "viscogap.h"

static void print(const double *values, int count) {
    for (int i = 0; i < count; i++) printf(" %.17e", values[i]);
}

#define ANSWER(r)                                              \
    print(r.stress, n);                                        \
    for (int i = 0; i < n; i++) print(r.tangent[i], n);        \
    print(&r.free_energy, 1);                                  \
    print(&r.dissipated, 1);                                   \
    print(r.state, VISCOGAP_STATE_SIZE);                       \
    if (action > 0) memcpy(state, r.state, sizeof state)

int main(void) {
    double state[VISCOGAP_STATE_SIZE] = {0}, dt;
    int n, action;
    while (scanf("%d %d %lf", &n, &action, &dt) == 3 && n >= 3 && n <= 6) {
        double strain[6] = {0};
        for (int i = 0; i < n; i++)
            if (scanf("%lf", strain + i) != 1) return 2;
        if (action == 2) memset(state, 0, sizeof state);
        if (n == 3) {
            viscogap_plane_stress_response r;
            if (viscogap_plane_stress(strain, -1, state, &r) != VISCOGAP_FAILED) return 3;
            if (viscogap_plane_stress(strain, dt, state, &r) != VISCOGAP_OK) return 1;
            ANSWER(r);
        } else {
            viscogap_solid_response r;
            if (viscogap_solid(strain, dt, state, &r) != VISCOGAP_OK) return 1;
            ANSWER(r);
        }
        printf("\n");
    }
    return 0;
}
