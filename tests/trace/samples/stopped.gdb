[Thread debugging using libthread_db enabled]
Using host libthread_db library "/lib/x86_64-linux-gnu/libthread_db.so.1".
__pthread_kill_implementation (threadid=<optimized out>, signo=signo@entry=19, no_tid=no_tid@entry=0) at ./nptl/pthread_kill.c:44
process 29093
Mapped address spaces:

          Start Addr           End Addr       Size     Offset  Perms  objfile
      0x55b1864f1000     0x55b1864f2000     0x1000        0x0  r--p   /tmp/sample/program
      0x55b1864f2000     0x55b1864f3000     0x1000     0x1000  r-xp   /tmp/sample/program
      0x55b1864f3000     0x55b1864f4000     0x1000     0x2000  r--p   /tmp/sample/program
      0x55b1864f4000     0x55b1864f5000     0x1000     0x2000  r--p   /tmp/sample/program
      0x55b1864f5000     0x55b1864f6000     0x1000     0x3000  rw-p   /tmp/sample/program
      0x7f7490a00000     0x7f74d0a00000 0x40000000        0x0  ---p   
      0x7f74d0a84000     0x7f74d0a87000     0x3000        0x0  rw-p   
      0x7f74d0a87000     0x7f74d0aad000    0x26000        0x0  r--p   /usr/lib/x86_64-linux-gnu/libc.so.6
      0x7f74d0aad000     0x7f74d0c03000   0x156000    0x26000  r-xp   /usr/lib/x86_64-linux-gnu/libc.so.6
      0x7f74d0c03000     0x7f74d0c56000    0x53000   0x17c000  r--p   /usr/lib/x86_64-linux-gnu/libc.so.6
      0x7f74d0c56000     0x7f74d0c5a000     0x4000   0x1cf000  r--p   /usr/lib/x86_64-linux-gnu/libc.so.6
      0x7f74d0c5a000     0x7f74d0c5c000     0x2000   0x1d3000  rw-p   /usr/lib/x86_64-linux-gnu/libc.so.6
      0x7f74d0c5c000     0x7f74d0c69000     0xd000        0x0  rw-p   
      0x7f74d0c76000     0x7f74d0c78000     0x2000        0x0  rw-p   
      0x7f74d0c78000     0x7f74d0c7c000     0x4000        0x0  r--p   [vvar]
      0x7f74d0c7c000     0x7f74d0c7e000     0x2000        0x0  r--p   [vvar_vclock]
      0x7f74d0c7e000     0x7f74d0c80000     0x2000        0x0  r-xp   [vdso]
      0x7f74d0c80000     0x7f74d0c81000     0x1000        0x0  r--p   /usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2
      0x7f74d0c81000     0x7f74d0ca7000    0x26000     0x1000  r-xp   /usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2
      0x7f74d0ca7000     0x7f74d0cb1000     0xa000    0x27000  r--p   /usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2
      0x7f74d0cb1000     0x7f74d0cb3000     0x2000    0x31000  r--p   /usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2
      0x7f74d0cb3000     0x7f74d0cb5000     0x2000    0x33000  rw-p   /usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2
      0x7ffed6f40000     0x7ffed6f61000    0x21000        0x0  rw-p   [stack]
  0xffffffffff600000 0xffffffffff601000     0x1000        0x0  --xp   [vsyscall]
[Inferior 1 (process 29093) detached]
