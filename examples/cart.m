% A cart on a spring, with a damper whose value is open
m = 2; k = 8;
A = [0 1; -k/m -c/m];
B = [0 1/m]';
rank(ctrb(A, B))
