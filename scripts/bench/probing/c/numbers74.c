/* Twin of numbers74.ale: primes, greatest common divisors and a long factorial in two bases. */
#include <math.h>
#include <stdio.h>

int limit = 300000, side = 800, factors = 3500;
static int limb[20000] = {1}, decimal[20000] = {1}, limbs = 1, decimals = 1;

static int mix(int x, int check) { return (check * 31 + x) & 0xffffff; }

static int is_prime(int n)
{
    for (int d = 3, top = sqrt(n); d <= top; d += 2)
        if (n % d == 0) return 0;
    return 1;
}

static int gcd(int a, int b) { return b ? gcd(b, a % b) : a; }

static void multiply(int k)
{
    long long carry = 0;
    for (int i = 0; i < limbs; i++) carry += (long long)limb[i] * k, limb[i] = carry & 0x7fffffff, carry >>= 31;
    if (carry) limb[limbs++] = carry;
}

static void scale(int k)
{
    int carry = 0;
    for (int i = 0; i < decimals; i++) carry += decimal[i] * k, decimal[i] = carry % 10000, carry /= 10000;
    for (; carry; carry /= 10000) decimal[decimals++] = carry % 10000;
}

static int checksum(const int *t, int n)
{
    int check = 0;
    for (int i = 0; i < n; i++) check = mix(t[i] & 0xffffff, check);
    return check;
}

int main(void)
{
    int primes = 1, sum = 0;
    for (int n = 3; n <= limit; n += 2) primes += is_prime(n);
    for (int a = 1; a <= side; a++)
        for (int b = 1; b <= side; b++) sum += gcd(a, b);
    for (int n = 2; n <= factors; n++) multiply(n), scale(n);
    printf("%+11d%+11d%+11d%+11d\n", primes, sum, checksum(limb, limbs), checksum(decimal, decimals));
    return 0;
}
