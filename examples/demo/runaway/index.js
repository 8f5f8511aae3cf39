export default {
  actions: {
    spin() {
      for (;;);
    },
  },
};
