for (const button of document.querySelectorAll('[data-id]')) {
  button.addEventListener('click', async () => {
    const deleted = await fetch(`notes/${button.dataset.id}`, { method: 'DELETE' }).then(
      (response) => response.ok,
      () => false,
    );
    document.querySelector('#problem').textContent = deleted
      ? ''
      : 'The note was not deleted. Reload the page and try again.';
    if (deleted) button.closest('li').remove();
  });
}
