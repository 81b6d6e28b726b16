function foo(bar) {
  return bar + 1;
}
