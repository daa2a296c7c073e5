/* Twin of complete.ale: prefix search in a sorted dictionary. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int entries = 20000, queries = 30000;
static unsigned seed = 19;
static char **word;

/* A number from 0 .. n-1; n is at most 65536. */
static int random_below(int n)
{
    seed = seed * 1664525u + 1013904223u;
    return (seed >> 16) * n >> 16;
}

static int mix(int x, int check) { return (check * 31u + x) & 0x3fffffff; }

static char *new_word(char *s)
{
    int n = random_below(9) + 5;
    for (int i = 0; i < n; i++) s[i] = "etaoinsr"[random_below(8)];
    s[n] = '\0';
    return s;
}

static void sort(int low, int high)
{
    while (low < high) {
        int i = low, j = high;
        char *pivot = word[low];
        while (i <= j) {
            while (strcmp(word[i], pivot) < 0) i++;
            while (strcmp(pivot, word[j]) < 0) j--;
            if (i <= j) { char *s = word[i]; word[i++] = word[j], word[j--] = s; }
        }
        sort(low, j), low = i;
    }
}

static int lower_bound(const char *typed, int n)
{
    int low = 0, high = entries;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (strncmp(word[middle], typed, n) < 0) low = middle + 1;
        else high = middle;
    }
    return low;
}

int main(void)
{
    char typed[32];
    int offers = 0, check = 0;
    if (!(word = malloc(entries * sizeof *word))) return 1;
    for (int i = 0; i < entries; i++) word[i] = strdup(new_word(typed));
    sort(0, entries - 1);
    for (int i = 0; i < queries; i++) {
        new_word(typed);
        for (int n = 1; n <= 6; n++) {
            int p = lower_bound(typed, n), k = 0;
            while (k < 10 && p < entries && !strncmp(word[p], typed, n)) p++, k++;
            offers += k, check = mix(p, check);
        }
    }
    printf("offers %d checksum %d\n", offers, check);
    return 0;
}
