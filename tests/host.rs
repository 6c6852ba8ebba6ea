//! The library leaves its host's process alone. This is a program of its own, with one test, since
//! it looks at what is global to a process.

use std::sync::atomic::{AtomicUsize, Ordering};

use burn::tensor::{DType, Device, Tensor};
use viscogap::{Experiment, Settings, Training};

#[test]
fn the_panic_hook_the_thread_pool_and_burns_defaults_stay_the_hosts() {
    static PANICS: AtomicUsize = AtomicUsize::new(0);
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        PANICS.fetch_add(1, Ordering::SeqCst);
        print(panic);
    }));
    #[cfg(feature = "flex")]
    let device = Device::flex();
    #[cfg(not(feature = "flex"))]
    #[allow(deprecated)]
    let device = Device::ndarray();
    let hosts_float = || Tensor::<1>::zeros([1], &device).dtype();
    assert_eq!(hosts_float(), DType::F32);

    // The host panics while Parquet is being read, and must see each of its panics.
    let file =
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-1/experiment/experiment.toml");
    let (mut own_panics, loading) = (0, std::thread::spawn(move || Experiment::load(file)));
    while own_panics == 0 || !loading.is_finished() {
        assert!(std::panic::catch_unwind(|| panic!("the host's own")).is_err());
        own_panics += 1;
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert_eq!(PANICS.load(Ordering::SeqCst), own_panics);

    let experiments = [loading.join().unwrap().unwrap()];
    let mut settings = Settings::default();
    settings.starts = 2;
    let trained = Training::new(settings).threads(3).run(&experiments).unwrap();
    viscogap::validate(&trained.model, &experiments).unwrap();
    assert_eq!(hosts_float(), DType::F32);
    // This fails if anything has set or started the global pool.
    rayon::ThreadPoolBuilder::new().num_threads(5).build_global().unwrap();
}
