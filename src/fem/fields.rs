//! The fields of a solve at one frame, named for a viewer.

use super::Solver;
use super::linear::add_scaled;
use super::record::Compared;
use crate::math::von_mises;

const VECTOR: &[&str] = &["X", "Y", "Z"];
const PLANE: &[&str] = &["11", "22", "12"];
const SOLID: &[&str] = &["11", "22", "33", "12"];

pub(crate) struct Fields {
    pub displacement: Field,
    pub at_nodes: Vec<Field>,
    /// Means over each element.
    pub in_elements: Vec<Field>,
}

pub(crate) struct Field {
    pub name: String,
    /// Empty for a scalar.
    pub components: &'static [&'static str],
    pub values: Vec<f64>,
}

impl Field {
    fn new<const N: usize>(name: &str, components: &'static [&str], values: Vec<[f64; N]>) -> Self {
        Self { name: name.to_owned(), components, values: values.into_flattened() }
    }

    fn less(&self, other: &Self) -> Self {
        let mut values = self.values.clone();
        add_scaled(&mut values, -1.0, &other.values);
        Self { name: format!("{}_difference", self.name), components: self.components, values }
    }
}

impl Solver<'_> {
    fn displacement_field(&self) -> Field {
        let vectors = self.state.displacement.chunks(2).map(|u| [u[0], u[1], 0.0]);
        Field::new("displacement", VECTOR, vectors.collect())
    }

    /// The stress, then all that the material's state holds.
    fn material_fields(&self) -> Vec<Field> {
        let (material, assembly) = (&self.material, &self.assembly);
        let strains = material.layout.strains.iter().enumerate().map(|(index, name)| {
            Field::new(
                name,
                SOLID,
                assembly.element_means(|point| self.viscous_strain(point, index)),
            )
        });
        let histories = material.layout.histories.iter().enumerate().map(|(index, name)| {
            Field::new(name, &[], assembly.element_means(|point| [material.history(point, index)]))
        });
        std::iter::once(Field::new("stress", PLANE, self.stresses()))
            .chain(strains)
            .chain(histories)
            .collect()
    }
}

impl Compared<Solver<'_>> {
    /// The model's fields, and what they exceed the reference's by.
    pub fn fields(&self) -> Fields {
        let Solver { assembly, state, branches, .. } = &self.predicted;
        let strains = assembly.strains(&state.displacement);
        let strain = assembly.element_means(|point| {
            let [e11, e22, e12] = strains[point];
            [e11, e22, state.responses[point].thickness_strain, e12]
        });
        let equivalent = assembly.element_means(|point| [von_mises(state.responses[point].stress)]);
        let displacement = self.predicted.displacement_field();
        let (mut at_nodes, mut in_elements) = (Vec::new(), self.predicted.material_fields());
        if let Some(reference) = &self.reference {
            at_nodes.push(displacement.less(&reference.displacement_field()));
            let comparable = if reference.branches == *branches { 1 + branches } else { 1 };
            for (index, theirs) in reference.material_fields()[..comparable].iter().enumerate() {
                in_elements.push(in_elements[index].less(theirs));
            }
        }
        in_elements.push(Field::new("strain", SOLID, strain));
        in_elements.push(Field::new("von_mises", &[], equivalent));
        Fields { displacement, at_nodes, in_elements }
    }
}
