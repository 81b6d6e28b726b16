import { useState } from 'react';

export function TodoList({ titles }: { titles: string[] }) {
  const [todos, setTodos] = useState(titles.map((title) => ({ title, done: false })));
  const toggle = (title: string) =>
    setTodos(todos.map((todo) => (todo.title === title ? { title, done: !todo.done } : todo)));
  return (
    <section>
      {todos.map(({ title, done }) => (
        <button key={title} type="button" aria-pressed={done} onClick={() => toggle(title)}>
          {title}
        </button>
      ))}
      <p>{todos.filter((todo) => !todo.done).length} left</p>
    </section>
  );
}
